/**
 * The variables that the .NET SDK and well-known packages read. MSBuild takes every variable for a property, whatever
 * its letter case, so these lists are of properties.
 *
 * @module
 */

/** The SDK's properties. `+` stands for letters and digits only, so `Pack+` leaves out a pipeline's `PACKAGE_TOKEN`. */
const SDK_PROPERTIES = [
  // Versions, and what packages and assemblies say of themselves.
  "Version Version+ FileVersion InformationalVersion Assembly+ Application+ Pack+ Nuspec+ Repository+",
  "Source+ Symbol+ Authors Company Copyright Description Product Title Trademark NeutralLanguage Serviceable",
  "MinClientVersion DevelopmentDependency IsPackable IsPublishable IsTestProject IsTool ToolCommandName",
  // What fails a build.
  "Treat+ Warn+ NoWarn NoPackageAnalysis Error+ Analysis+ CodeAnalysis+ Enforce+ RunAnalyzers+ RunApiCompat ApiCompat+",
  "Check+ Validate+ Suppress+ Nullable IsTrimmable IsAotCompatible",
  // The compilers.
  "Define+ LangVersion Optimize Debug+ Deterministic+ ContinuousIntegrationBuild PathMap Embed+ Features Allow+",
  "Sign+ DelaySign PublicSign Implicit+ DocumentationFile RootNamespace StartupObject OutputType CodePage OtherFlags",
  "Tailcalls Produce+ Emit+ Razor+ Blazor+ StaticWebAsset+ Wasm+",
  // What is built for.
  "Platform Platforms PlatformTarget Prefer32Bit TargetFramework+ TargetPlatformVersion TargetPlatformMinVersion",
  "TargetLatestRuntimePatch SupportedOSPlatformVersion Runtime+ SelfContained RollForward Invariant+ Tiered+ Satellite+",
  "ServerGarbageCollection ConcurrentGarbageCollection VisualStudioVersion Publish+ Trim+ Container+",
  // Where it is put.
  "OutDir OutputPath BaseOutputPath IntermediateOutputPath BaseIntermediateOutputPath Artifacts+ Append+ TargetName",
  // Switches and imports.
  "Enable+ Disable+ Generate+ Include+ Exclude+ Skip+ Copy+ Preserve+ Import+ CustomBefore+ CustomAfter+ Directory+",
  "UseAppHost UseArtifactsOutput UseCurrentRuntimeIdentifier UseRidGraph UseWPF UseWindowsForms DefaultItemExcludes",
  // Restore.
  "Restore+ NuGetAudit+ NuGetLockFilePath ManagePackageVersionsCentrally CentralPackage+ AssetTargetFallback",
].join(" ").split(" ");

/** The same for `dotnet test`, with Coverlet's. */
const TEST_PROPERTIES = [
  "VSTest+",
  "TestingPlatform+",
  "RunSettingsFilePath",
  "CollectCoverage",
  "Threshold",
  "Threshold+",
];

/** Matches the variables that set one of these properties. */
export function propertyVariables(properties: readonly string[]): RegExp {
  return new RegExp(`^(?:${properties.map((name) => name.replace("+", "[a-z\\d]+")).join("|")})$`, "i");
}

export const SDK_PROPERTY_VARIABLES: RegExp = propertyVariables(SDK_PROPERTIES);

/** These change only what `dotnet` prints, or does for itself, and often differ between a laptop and a server. */
const HARMLESS = [
  ...[
    "DOTNET_NOLOGO",
    "DOTNET_\\w*TELEMETRY\\w*",
    "DOTNET_SKIP_FIRST_TIME_EXPERIENCE",
    "DOTNET_CLI_WORKLOAD_UPDATE_\\w+",
  ],
  ...["DOTNET_GENERATE_ASPNET_CERTIFICATE", "DOTNET_ADD_GLOBAL_TOOLS_TO_PATH", "DOTNET_CLI_USE_MSBUILD_SERVER"],
  ...["MSBUILDDISABLENODEREUSE", "MSBUILDUSESERVER", "MSBUILDTERMINALLOGGER"],
];

/** Variables that affect the result, and variables that are only needed. */
export interface ToolVariables {
  keyed: readonly (string | RegExp)[];
  passed: readonly (string | RegExp)[];
}

export const SDK_VARIABLES: ToolVariables = {
  keyed: [
    SDK_PROPERTY_VARIABLES,
    new RegExp(`^(?!(?:${HARMLESS.join("|")})$)(?:DOTNET_|MSBUILD)`, "i"),
    "NUGET_PACKAGES",
    "NUGET_FALLBACK_PACKAGES",
  ],
  passed: [
    /^(DOTNET_|MSBUILD)/i,
    ...["NUGET_*", "NuGetPackageSourceCredentials_*", "VSS_NUGET_*", "ARTIFACTS_CREDENTIALPROVIDER_*"],
    // It may hold `safe.directory`, without which git tells no commit and no tag.
    "GIT_CONFIG*",
  ],
};

export const TEST_VARIABLES: readonly (string | RegExp)[] = [
  propertyVariables(TEST_PROPERTIES),
  ...["TZ", "ASPNETCORE_*", "VSTEST_*", "TESTINGPLATFORM_*", "COMPlus_*"],
];

/** Which server this is, and which branch, tag or pull request it builds. Its checkout, being detached, cannot tell. */
const SERVER_REFS = [
  "GITHUB_ACTIONS GITHUB_REF GITHUB_REF_TYPE GITHUB_SHA GITHUB_EVENT_NAME IGNORE_GITHUB_REF",
  "GITLAB_CI CI_COMMIT_REF_NAME CI_COMMIT_BRANCH CI_COMMIT_TAG CI_COMMIT_SHA CI_COMMIT_REFSPEC",
  "CI_MERGE_REQUEST_REF_PATH CI_MERGE_REQUEST_IID CI_EXTERNAL_PULL_REQUEST_IID",
  "TF_BUILD SYSTEM_TEAMPROJECTID BUILD_SOURCEBRANCH",
  "BUILD_VCS_NUMBER BUILD_GIT_BRANCH TEAMCITY_BUILD_BRANCH Git_Branch",
  "JENKINS_URL GIT_BRANCH GIT_LOCAL_BRANCH GIT_COMMIT BRANCH_NAME",
  "APPVEYOR APPVEYOR_REPO_BRANCH APPVEYOR_REPO_TAG* APPVEYOR_PULL_REQUEST_NUMBER APPVEYOR_PULL_REQUEST_HEAD_REPO_BRANCH",
  "BITBUCKET_WORKSPACE BITBUCKET_BRANCH BITBUCKET_TAG BITBUCKET_COMMIT BITBUCKET_PR_ID",
  "TRAVIS TRAVIS_BRANCH TRAVIS_TAG TRAVIS_COMMIT TRAVIS_PULL_REQUEST TRAVIS_PULL_REQUEST_BRANCH",
  "CIRCLECI CIRCLE_BRANCH CIRCLE_TAG CIRCLE_PR_NUMBER BUILDKITE BUILDKITE_BRANCH BUILDKITE_PULL_REQUEST",
  "DRONE DRONE_BRANCH DRONE_SOURCE_BRANCH DRONE_PULL_REQUEST CODEBUILD_WEBHOOK_HEAD_REF CODEBUILD_SOURCE_VERSION",
  "BUDDY BUDDY_EXECUTION_BRANCH BUDDY_EXECUTION_TAG BUDDY_EXECUTION_PULL_REQUEST_NO",
  "JB_SPACE_PROJECT_KEY JB_SPACE_GIT_* bamboo.planRepository.branch bamboo.planRepository.revision",
].join(" ").split(" ");

/** These differ with every run. The packages only test for them, or use them to tell the server the version. */
const SERVER_RUN = [
  "GITHUB_ENV RUNNER_TEMP BUILD_BUILDNUMBER WORKSPACE APPVEYOR_API_URL APPVEYOR_BUILD_NUMBER BITBUCKET_*_UUID",
  "bamboo.buildKey JB_SPACE_API_URL",
].join(" ").split(" ");

/** What packages read, by a pattern for their names. */
export const PACKAGE_VARIABLES: readonly [RegExp, ToolVariables][] = [
  [/^MinVer$/i, { keyed: [/^MinVer/i], passed: [] }],
  [/^Nerdbank\.GitVersioning$/i, {
    keyed: [
      ...SERVER_REFS,
      /^(NBGV_\w+|PublicRelease|OverrideBuildNumberOffset|GitRepoRoot|GitVersionBaseDirectory)$/i,
    ],
    passed: SERVER_RUN,
  }],
  [/^GitVersion(\.MsBuild|Task)$/i, {
    keyed: [
      ...SERVER_REFS,
      /^GitVersion(_\w+Enabled|_CommandLineArguments|[a-z]+)$/i,
      /^(GetVersion|UpdateAssemblyInfo|UpdateVersionProperties|UseFullSemVerForNuGet|WriteVersionInfoToBuildLog)$/i,
    ],
    passed: [...SERVER_RUN, "GITVERSION_REMOTE_*", "IGNORE_NORMALISATION_GIT_HEAD_MOVE"],
  }],
  [/^(GitInfo|ThisAssembly(\.Git)?)$/i, { keyed: [...SERVER_REFS, "CI", /^Git[a-z]+$/i], passed: [] }],
  [/^DotNet\.ReproducibleBuilds$/i, { keyed: [...SERVER_REFS, "CI"], passed: [] }],
];
