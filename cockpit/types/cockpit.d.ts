// As much of Cockpit's base1/cockpit.js as the page uses.

interface CockpitError {
  name?: string; // of a D-Bus error
  problem?: string | null; // of Cockpit's own
  exit_status?: number; // of a process
  message: string;
}

interface CockpitBus {
  call(
    path: string,
    face: string,
    method: string,
    values: unknown[],
    options: { type: string },
  ): Promise<unknown[]>;
  subscribe(
    match: Record<string, string>,
    handler: (path: string, face: string, signal: string, values: unknown[]) => void,
  ): void;
  addEventListener(event: "close", handler: () => void): void;
  proxy(
    face: "cockpit.Superuser",
    path: string,
  ): { Current?: string; addEventListener(event: "changed", handler: () => void): void };
  close(): void;
}

declare const cockpit: {
  hidden: boolean;
  addEventListener(event: "visibilitychange", handler: () => void): void;
  dbus(name: string | null, options: { bus: string; superuser?: "try" }): CockpitBus;
  jump(path: string): void;
  spawn(
    words: string[],
    options: { err: "message"; superuser?: "try"; environ?: string[] },
  ): Promise<string> & { stream(handler: (output: string) => void): void };
  transport: { wait(handler: () => void): void };
  user(): Promise<{ name: string }>;
};
