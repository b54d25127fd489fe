package dev.curfew.support;

import static dev.curfew.support.Waits.eventually;
import static org.assertj.core.api.Assertions.assertThatCode;

import java.io.IOException;
import java.net.BindException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.Random;
import java.util.concurrent.atomic.AtomicInteger;

/** Loopback ports for servers that run in a process of their own. */
public final class Ports {

    // Below the ports that a system hands out by itself, which any socket could take before the server has started.
    private static final int FIRST = 10_000;
    private static final int COUNT = 20_000;
    // Test JVMs run side by side, so each begins somewhere else.
    private static final AtomicInteger next = new AtomicInteger(new Random().nextInt(COUNT));

    private Ports() {}

    public static int free() throws IOException {
        for (int tries = 1; ; tries++) {
            int port = FIRST + next.getAndIncrement() % COUNT;
            try (ServerSocket free = new ServerSocket(port, 1, InetAddress.getLoopbackAddress())) {
                return free.getLocalPort();
            } catch (BindException taken) {
                if (tries == COUNT) {
                    throw taken;
                }
            }
        }
    }

    public static void awaitListening(int port) {
        eventually(() -> assertThatCode(() -> new Socket(InetAddress.getLoopbackAddress(), port).close())
                .doesNotThrowAnyException());
    }
}
