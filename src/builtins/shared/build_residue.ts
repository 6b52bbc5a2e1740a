/** What the build leaves in the project, and no package is meant to hold: its reports, its tools and other packages. */
export const BUILD_RESIDUE: RegExp =
  /^(\.bozo\/|temp\/|build\/tools\/|dist\/(nuget\/|SHA256SUMS|[^\/]+\.(tgz|gem|zip|tar\.gz)(\.asc|\.sig)?$))/;
