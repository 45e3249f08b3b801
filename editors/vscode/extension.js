// Starts `coal lsp` for the Coal files that are open.

const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

let client;

exports.activate = () => {
  const command = vscode.workspace.getConfiguration("coal").get("path");
  client = new LanguageClient("coal", "Coal", { command, args: ["lsp"] }, {
    documentSelector: [{ scheme: "file", language: "coal" }],
    synchronize: {
      fileEvents: vscode.workspace.createFileSystemWatcher("**/{*.coal,coal.json,coal.lock.json}"),
    },
  });
  return client.start();
};

exports.deactivate = () => client?.stop();
