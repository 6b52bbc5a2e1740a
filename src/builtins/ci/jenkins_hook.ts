import { detectServer } from "../../platform/ci_server.ts";
import { CiServer } from "./ci_server_hook.ts";

/**
 * On Jenkins, sets `BUILD_NAME` to the job's name, and leaves the build's name, test reports and artifacts in
 * `temp/jenkins` for the Jenkinsfile. Elsewhere it does nothing.
 */
export class Jenkins extends CiServer {
  protected override readonly server = "jenkins";

  preBuild(): void {
    if (detectServer(this.env)?.name === "jenkins" && this.env.JOB_NAME) this.env.BUILD_NAME = this.env.JOB_NAME;
  }
}
