package dev.curfew;

import static dev.curfew.support.Ports.LOOPBACK;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.curfew.support.Jvm;
import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import java.net.BindException;
import java.net.Socket;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;

/** A machine can run out of ports to connect from, while the server is well. */
@EnabledOnOs(OS.LINUX)
class LocalPortsTest extends Rig {

    /** Runs its arguments in a network of their own, which has loopback and two ports: the server's and one more. */
    private static final String ISOLATED = """
            exec unshare --map-root-user --net sh -ec '
                ip link set lo up
                echo 40000 40001 > /proc/sys/net/ipv4/ip_local_port_range
                exec "$@"' sh "$@"
            """;

    @Test
    void aShortageIsNotBlamedOnTheServer() throws Exception {
        assumeTrue(isolated(new ProcessBuilder("true")).waitFor() == 0, "needs iproute2 and network namespaces");
        Jvm.outputOf(isolated(Jvm.of(LocalPortsTest.class, List.of())));
    }

    private static Process isolated(ProcessBuilder program) throws Exception {
        program.command().addAll(0, List.of("sh", "-c", ISOLATED, "sh"));
        return program.redirectErrorStream(true).start();
    }

    public static void main(String[] arguments) throws Throwable {
        LocalPortsTest test = new LocalPortsTest();
        test.runAndClose(test::call);
    }

    private void call() throws Exception {
        Server server = okServer();
        CurfewClient api = client(
                server,
                "call-timeout=60s",
                "circuit-breaker.minimum-number-of-calls=1",
                "circuit-breaker.failure-rate-threshold=1");
        try (Socket last = new Socket(LOOPBACK, server.port())) {
            last.setSoLinger(true, 0); // frees its port at once
            assertThat(failure(NetworkException.class, api.get("/")))
                    .hasMessageContaining("this machine has no port or address to connect from")
                    .hasMessageNotContaining("server")
                    .hasCauseInstanceOf(BindException.class);
        }
        assertThat(api.get("/").fetch(Book.class)).isEqualTo(DUNE);
        assertAllGivenBack(api);
    }
}
