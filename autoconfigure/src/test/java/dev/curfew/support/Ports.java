package dev.curfew.support;

import static dev.curfew.support.Waits.eventually;
import static org.assertj.core.api.Assertions.assertThatCode;

import java.io.IOException;
import java.net.BindException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.Random;
import java.util.concurrent.atomic.AtomicInteger;

/** Where test servers listen, and ports for those that run in a process of their own. */
public final class Ports {

    /** The address in the tests' URLs. The JDK's own loopback address is ::1 where IPv6 is preferred. */
    @SuppressWarnings("AddressSelection") // A literal has one address.
    public static final InetAddress LOOPBACK = new InetSocketAddress("127.0.0.1", 0).getAddress();

    // Below the ports that a system hands out by itself, which any socket could take before the server has started.
    private static final int FIRST = 10_000;
    private static final int COUNT = 20_000;
    // Test JVMs run side by side, so each begins somewhere else.
    private static final AtomicInteger next = new AtomicInteger(new Random().nextInt(COUNT));

    private Ports() {}

    public static int free() throws IOException {
        for (int tries = 1; ; tries++) {
            int port = FIRST + next.getAndIncrement() % COUNT;
            try (ServerSocket free = new ServerSocket(port, 1, LOOPBACK)) {
                return free.getLocalPort();
            } catch (BindException taken) {
                if (tries == COUNT) {
                    throw taken;
                }
            }
        }
    }

    public static void awaitListening(int port) {
        eventually(
                () -> assertThatCode(() -> new Socket(LOOPBACK, port).close()).doesNotThrowAnyException());
    }
}
