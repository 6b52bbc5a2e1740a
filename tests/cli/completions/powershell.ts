/** Runs a script in the real PowerShell, and returns the value of its last statement. */
export async function powershell(project, script) {
  await project.write({ "../run.ps1": `& {\n${script}\n} | ConvertTo-Json -Depth 5 -EscapeHandling EscapeNonAscii` });
  const env = { POWERSHELL_TELEMETRY_OPTOUT: "1", POWERSHELL_UPDATECHECK: "Off" };
  const run = await project.run("pwsh", "-NoProfile", "-NonInteractive", "-File", "../run.ps1", { env });
  return JSON.parse(run.stdout);
}
