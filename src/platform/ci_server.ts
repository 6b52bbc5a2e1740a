import type { PartialEnv } from "./env.ts";

/** The CI servers that bozo knows. */
export const SERVER_NAMES = ["teamcity", "github", "gitlab", "azure", "jenkins"] as const;

export type ServerName = typeof SERVER_NAMES[number];

/** The CI server that runs this build. */
export interface CiServer {
  name: ServerName;
  /** The server's count of builds. On TeamCity it is free text. */
  buildNumber?: string;
  /** The page of this build, where the variables tell it. */
  buildUrl?: string;
}

/** Which CI server these variables come from, if any. */
export function detectServer(env: PartialEnv): CiServer | undefined {
  if (env.TEAMCITY_VERSION) return server("teamcity", env.BUILD_NUMBER, env.BUILD_URL);
  if (isOn(env.GITHUB_ACTIONS)) return server("github", env.GITHUB_RUN_NUMBER, gitHubUrl(env));
  if (isOn(env.GITLAB_CI)) return server("gitlab", env.CI_PIPELINE_IID, env.CI_JOB_URL || env.CI_PIPELINE_URL);
  if (isOn(env.TF_BUILD)) return server("azure", env.BUILD_BUILDID, azureUrl(env));
  // JENKINS_URL exists only once an administrator has entered the server's address.
  if ((env.JENKINS_URL || env.JENKINS_HOME) && env.BUILD_ID) return server("jenkins", env.BUILD_NUMBER, env.BUILD_URL);
  return undefined;
}

function server(name: ServerName, number?: string, url?: string): CiServer {
  const [buildNumber, buildUrl] = [number?.trim(), url?.trim()];
  return { name, ...buildNumber && { buildNumber }, ...buildUrl && { buildUrl } };
}

function isOn(value?: string): boolean {
  return !!value && !/^(false|0)$/i.test(value);
}

function gitHubUrl({ GITHUB_SERVER_URL: host, GITHUB_REPOSITORY: name, GITHUB_RUN_ID: run }: PartialEnv): string {
  return host && name && run ? `${host.replace(/\/$/, "")}/${name}/actions/runs/${run}` : "";
}

function azureUrl({ SYSTEM_COLLECTIONURI: host, SYSTEM_TEAMPROJECT: project, BUILD_BUILDID: id }: PartialEnv): string {
  if (!host || !project || !id) return "";
  return `${host.replace(/\/$/, "")}/${encodeURIComponent(project)}/_build/results?buildId=${id}`;
}
