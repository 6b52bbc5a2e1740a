import { CiServer } from "./ci_server_hook.ts";

/** On TeamCity, sets the build number, imports test reports and publishes artifacts. Elsewhere it does nothing. */
export class Teamcity extends CiServer {
  protected override readonly server = "teamcity";
}
