package dev.curfew;

import static dev.curfew.support.Waits.onThread;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.curfew.support.Relay;
import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.Writer;
import java.net.InetAddress;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.Channels;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.boot.http.client.InetAddressFilter;

class TransportTest extends Rig {

    @TempDir
    Path directory;

    @Test
    void aUnixSocketIsUnderTheSameDeadline() throws IOException {
        Path path = directory.resolve("s");
        ServerSocketChannel listener =
                closing(ServerSocketChannel.open(StandardProtocolFamily.UNIX).bind(UnixDomainSocketAddress.of(path)));
        CompletableFuture<String> heard = onThread(() -> {
            try (SocketChannel client = listener.accept()) {
                BufferedReader in = new BufferedReader(Channels.newReader(client, UTF_8));
                String first = in.readLine();
                client.write(UTF_8.encode("HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\nok"));
                in.transferTo(Writer.nullWriter());
                return first;
            }
        });
        CurfewClient api = client("http://localhost/v1", "unix-socket=" + path);
        assertThat(api.get("/info").fetch(String.class)).isEqualTo("ok");
        assertThat(timeoutOf(api.get("/silent").timeout(ofMillis(300))).phase()).isEqualTo(Phase.WAITING);
        assertThat(heard).succeedsWithin(ofSeconds(5)).isEqualTo("GET /v1/info HTTP/1.1");
    }

    @Test
    void theAddressFilterJudgesResolvedAddressesOnEveryHop() {
        bean(
                "resolver",
                HostResolver.class,
                host -> List.of(
                        InetAddress.getByAddress(new byte[] {127, 0, 0, (byte) (host.equals("inner.test") ? 2 : 1)})));
        bean("first", InetAddressFilter.class, InetAddressFilter.of("127.0.0.1"));
        Server server = server(request -> request.reply(302, "", "Location: http://inner.test:1/"));
        Server proxy = server(Relay::http);
        String named = "http://outer.test:" + server.port();
        for (Call call : List.of(
                client("", "address-filter=external").get(server.url()),
                client("", "address-filter=external").get(named),
                client("", "address-filter=external", "proxy.url=" + proxy.url())
                        .get(named),
                client("", "address-filter=first").get(named))) {
            assertThat(failure(CallRejectedException.class, call).reason())
                    .isEqualTo(CallRejectedException.Reason.FILTERED_ADDRESS);
        }
        assertThat(List.of(server.connections(), proxy.connections())).containsExactly(1, 0);
    }
}
