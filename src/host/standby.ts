/** Lets one copy of the library in a process, and no other, keep workers on standby. */
import { builtin, tryHost } from "./globals.ts";

type Channels = {
  channel(name: string): {
    publish(message: unknown): void;
    subscribe(listener: () => void): void;
    unsubscribe(listener: () => void): void;
  };
};

/**
 * Takes that right from the copy that has it, and calls `onLost` when the next one does. Jest loads
 * a copy for each test file, with globals of its own. But all of them see Node's channels.
 */
export function takeStandby(onLost: () => void): void {
  tryHost(() => {
    const channel = builtin<Channels>("diagnostics_channel")?.channel("uniscrypt:standby");
    const lose = (): void => {
      channel?.unsubscribe(lose);
      onLost();
    };
    channel?.publish({});
    channel?.subscribe(lose);
  });
}
