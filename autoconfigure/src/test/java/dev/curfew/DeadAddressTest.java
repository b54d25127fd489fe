package dev.curfew;

import static dev.curfew.support.Ports.LOOPBACK;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import java.io.IOException;
import java.net.BindException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.opentest4j.TestAbortedException;

/** A host's first addresses never answer a handshake, and its last is well. Each call needs a new connection. */
class DeadAddressTest extends Rig {

    private final Server server = tlsServer(request -> request.reply(200, BOOK, "Connection: close"));
    private final List<InetAddress> addresses = new CopyOnWriteArrayList<>();

    private CurfewClient behind(int dead, String... settings) throws IOException {
        for (int i = 0; i < dead; i++) {
            addresses.add(InetAddress.getByAddress(new byte[] {127, 0, 0, (byte) (2 + i)}));
            try {
                closing(new ServerSocket(server.port(), 50, addresses.get(i)));
            } catch (BindException e) {
                throw new TestAbortedException("This test needs more addresses on loopback", e);
            }
        }
        addresses.add(LOOPBACK);
        bean("resolver", HostResolver.class, host -> addresses);
        properties(
                "curfew.defaults.ssl.bundle=test",
                "curfew.defaults.connect-timeout=60s",
                "curfew.defaults.call-timeout=20s");
        return client("https://secure.test:" + server.port(), settings);
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2})
    void eachDeadAddressCostsOneCallThatIsShorterThanTheConnectTimeout(int dead) throws IOException {
        CurfewClient api = behind(dead);
        for (int i = 0; i < dead; i++) {
            assertThat(timeoutOf(api.get("/").timeout(ofSeconds(1))).phase()).isEqualTo(Phase.TLS);
        }
        assertThat(api.get("/").fetch(Book.class)).isEqualTo(DUNE);
        assertThat(api.get("/").fetch(Book.class)).isEqualTo(DUNE);
    }

    @Test
    void aRetryBeginsWithAnotherAddress() throws IOException {
        CurfewClient api = behind(1, "attempt-timeout=2s", "retry.max-retries=3", "retry.backoff=1ms");
        assertThat(api.post("/").body(DUNE).fetch(Book.class)).isEqualTo(DUNE);
        assertThat(server.count()).isOne();
    }

    @Test
    void whenAllHaveFailedTheOneThatFailedFirstIsTriedFirst() throws IOException {
        CurfewClient api = behind(1);
        InetAddress well = addresses.remove(1);
        addresses.add(0, well);
        // The certificate does not name this host, so the good address fails too, and then the dead one.
        timeoutOf(api.derive(it -> it.baseUrl("https://other.test:" + server.port()))
                .get("/")
                .timeout(ofSeconds(2)));
        addresses.remove(well);
        addresses.add(well);
        assertThat(api.get("/").fetch(Book.class)).isEqualTo(DUNE);
    }
}
