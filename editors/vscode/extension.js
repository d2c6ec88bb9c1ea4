// Starts `annexure lsp` for rule files. Every feature comes from the server.
const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

let client;

async function start(watcher) {
  const command = vscode.workspace.getConfiguration("annexure").get("path") || "annexure";
  client = new LanguageClient(
    "annexure",
    "Annexure",
    { command, args: ["lsp"] },
    {
      documentSelector: ["file", "untitled"].map((scheme) => ({ scheme, language: "annexure" })),
      synchronize: { fileEvents: watcher },
    },
  );
  try {
    await client.start();
  } catch {
    const message = `Could not run "${command} lsp". Install annexure[editor], and give the program's full path.`;
    vscode.window.showErrorMessage(message, "Set the path").then((chosen) => {
      if (chosen) vscode.commands.executeCommand("workbench.action.openSettings", "annexure.path");
    });
  }
}

async function stop() {
  if (client?.isRunning()) await client.stop();
}

exports.activate = (context) => {
  const watcher = vscode.workspace.createFileSystemWatcher("**/*.rule");
  let started = start(watcher);
  const restarter = vscode.workspace.onDidChangeConfiguration((change) => {
    if (change.affectsConfiguration("annexure.path")) started = started.then(stop).finally(() => start(watcher));
  });
  context.subscriptions.push(watcher, restarter);
  return started;
};

exports.deactivate = stop;
