import { commands, type ExtensionContext, window, workspace } from "vscode";
import { LanguageClient } from "vscode-languageclient/node";

let client: LanguageClient | undefined;
// One restart waits for the one before it, so that no server is left running.
let restarts: Promise<void> = Promise.resolve();

export async function activate(context: ExtensionContext): Promise<void> {
  context.subscriptions.push(
    commands.registerCommand("keel.restart", restart),
    workspace.onDidChangeConfiguration(async (change) => {
      if (change.affectsConfiguration("keel.path")) {
        await restart();
      }
    }),
  );
  await restart();
}

export async function deactivate(): Promise<void> {
  await restarts.then(stop);
}

function restart(): Promise<void> {
  restarts = restarts.then(stop).then(start);
  return restarts;
}

async function start(): Promise<void> {
  const command = workspace.getConfiguration("keel").get("path", "keel");
  const documentSelector = [
    { scheme: "file", language: "sail" },
    { scheme: "untitled", language: "sail" },
    { scheme: "file", language: "sail-project" },
  ];
  // With no transport named, the client uses standard input and output and adds no flag.
  client = new LanguageClient("keel", "Keel", { command, args: ["lsp"] }, { documentSelector });
  try {
    await client.start();
  } catch {
    client = undefined;
    void window.showErrorMessage(`Cannot start \`${command} lsp\`. Put keel on the PATH, or set keel.path.`);
  }
}

async function stop(): Promise<void> {
  const running = client;
  client = undefined;
  // A server that has died cannot be asked to stop.
  await running?.dispose().catch(() => undefined);
}
