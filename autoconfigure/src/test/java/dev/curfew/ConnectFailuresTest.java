package dev.curfew;

import static java.time.Duration.ofMillis;
import static org.assertj.core.api.Assertions.assertThat;

import dev.curfew.CallTimeoutException.Limit;
import dev.curfew.support.Conversation;
import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import dev.curfew.support.Stall;
import dev.curfew.support.Trap;
import java.io.IOException;
import java.net.InetAddress;
import java.net.URI;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import javax.net.ssl.SSLHandshakeException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What a call says when it gets no connection. The servers listen on 127.0.0.1 alone, so ::1 fails at once. */
class ConnectFailuresTest extends Rig {

    private void resolveAllTo(String literals) throws IOException {
        List<InetAddress> addresses = new ArrayList<>();
        for (String literal : literals.split(",", -1)) {
            addresses.add(InetAddress.getByName(literal));
        }
        bean("resolver", HostResolver.class, host -> addresses);
    }

    @ParameterizedTest
    @ValueSource(strings = {"127.0.0.1,::1", "::1,127.0.0.1"})
    void anAddressThatIsDownDoesNotHideABadCertificate(String addresses) throws IOException {
        resolveAllTo(addresses);
        Server server = tlsServer(request -> request.json(BOOK));
        CurfewClient api = client("https://secure.test:" + server.port(), "retry.max-retries=2", "retry.backoff=1ms");
        assertThat(failure(NetworkException.class, api.get("/")))
                .hasCauseInstanceOf(SSLHandshakeException.class)
                .hasMessageContaining("the TLS handshake failed")
                .hasMessageEndingWith("The address was 127.0.0.1:" + server.port() + ".")
                .hasNoSuppressedExceptions();
        assertAllGivenBack(api);
    }

    @ParameterizedTest
    @ValueSource(strings = {"127.0.0.1,::1", "::1,127.0.0.1"})
    void anAddressThatIsDownDoesNotHideAProxysRefusal(String addresses) throws IOException {
        resolveAllTo(addresses);
        int port = server(request -> request.reply(407, "")).port();
        CurfewClient api = client("https://secure.test", "proxy.url=http://proxy.test:" + port);
        assertThat(failure(NetworkException.class, api.get("/"))).hasMessageContainingAll("407", "proxy.username");
    }

    @ParameterizedTest
    @CsvSource({
        "CONNECT, '127.0.0.1,::1'",
        "CONNECT, '::1,127.0.0.1'",
        "SILENT_HANDSHAKE, '127.0.0.1,::1'",
        "SILENT_HANDSHAKE, '::1,127.0.0.1'"
    })
    void anAddressThatIsDownDoesNotHideATimeout(Stall stall, String addresses) throws IOException {
        resolveAllTo(addresses);
        URI url = URI.create(closing(new Trap(stall)).url());
        CallTimeoutException timeout = timeoutOf(client("https://secure.test:" + url.getPort(), "connect-timeout=500ms")
                .get("/"));
        assertThat(timeout.limit()).isEqualTo(Limit.CONNECT);
        assertThat(timeout.phase()).isEqualTo(stall.phase());
        assertThat(timeout).hasMessageContaining("The address was " + url.getAuthority() + ". Raise");
    }

    @Test
    void aRefusalNamesTheAddressThatTheUrlDoesNotShow(@TempDir Path directory) throws IOException {
        resolveAllToLoopback();
        String down = refusingUrl();
        String address = URI.create(down).getAuthority();
        Path socket = directory.resolve("gone.sock");
        Map.of(
                        client(down.replace("127.0.0.1", "shop.test")),
                        address,
                        client("http://shop.test", "proxy.url=" + down),
                        "the proxy's, " + address,
                        client("http://localhost", "unix-socket=" + socket),
                        socket.toString())
                .forEach((api, tried) -> assertThat(failure(NetworkException.class, api.get("/")))
                        .hasMessageEndingWith("The address was " + tried + "."));
    }

    @ParameterizedTest
    @CsvSource({
        "connect-timeout, CONNECT, 'The address was the proxy''s, %s.'",
        "call-timeout, CONNECT, 'The address was the proxy''s, %s.'",
        "connect-timeout, DRIPPING_PROXY_TUNNEL, The proxy at %s had taken the connection.",
        "attempt-timeout, DRIPPING_PROXY_TUNNEL, The proxy at %s had taken the connection."
    })
    void aTimeoutTellsASilentProxyFromSilenceBeyondIt(String limit, Stall stall, String sentence) throws IOException {
        String proxy = URI.create(closing(new Trap(stall)).url()).getAuthority();
        assertThat(timeoutOf(client("https://secure.test", "proxy.url=" + proxy, limit + "=500ms")
                        .get("/")))
                .hasMessageContainingAll(limit + " of 500 ms", sentence.formatted(proxy));
    }

    @Test
    void aFailureAfterConnectingDoesNotBlameTheAddress() {
        assertThat(timeoutOf(client(server(Conversation::hang)).get("/").timeout(ofMillis(500))))
                .hasMessageNotContaining("address");
        assertThat(failure(
                        NetworkException.class,
                        client(server(Conversation::reset)).get("/")))
                .hasMessageNotContaining("address");
    }
}
