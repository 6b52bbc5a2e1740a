import { type Call, register, withSetting } from "../../kit/scaffold/build_file.ts";
import type { Finding, Folder } from "../../kit/scaffold/survey.ts";

const MARKER = /^(Gemfile|gems\.rb|Rakefile|[^/]*\.gemspec)$/;
const TEST_FILE = /^test\/(.*\/)?((test|tc)_(?!helper\.)[^/]*|[^/]*_(test|spec))\.rb$/;
const SPEC_FILE = /^spec\/.*_spec\.rb$/;

export function findRuby(root: Folder): Finding[] {
  const folders = root.matching(TEST_FILE).length > 0 ? [root] : root.nearest(MARKER);
  return folders.filter((folder) => folder.matching(/\.(rb|gemspec)$/).length > 0).map((folder) => {
    const bundled = folder.find("Gemfile", "gems.rb") !== undefined;
    const gemspecs = folder.matching(/^[^/]*\.gemspec$/);
    return {
      kind: "Ruby",
      file: folder.prefix + (folder.matching(MARKER)[0] ?? folder.matching(TEST_FILE)[0]),
      calls: [
        ...bundled ? [register("resolveDependenciesWith", "bundler", ...folder.settings("bundler"))] : [],
        ...folder.matching(TEST_FILE).length > 0 ? [register("testWith", "runit", ...folder.settings("runit"))] : [],
        ...folder.matching(SPEC_FILE).length > 0 ? [specs(folder, bundled)] : [],
        ...gemspecs.map((gemspec) => {
          const choice: [string, string][] = gemspecs.length > 1 ? [["gemspec", gemspec]] : [];
          return register("packageWith", "rubygems", ...folder.settings(gemspec), ...choice);
        }),
      ],
    };
  }).filter(({ calls }) => calls.length > 0);
}

function specs(folder: Folder, bundled: boolean): Call {
  if (folder.mentions(/^spec\/.*\.rb$/, /["']minitest/)) {
    return register("testWith", "runit", ...folder.settings("specs"), ["path", `${folder.prefix}spec`]);
  }
  const call = folder.command("testWith", "rspec", [...bundled ? ["bundle", "exec"] : [], "rspec"]);
  return withSetting(call, "envInputs", "BUNDLE_*", "GEM_*", "RUBY*", "SPEC_OPTS", "R*_ENV");
}
