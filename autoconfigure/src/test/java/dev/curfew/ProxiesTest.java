package dev.curfew;

import static dev.curfew.support.Ports.LOOPBACK;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.curfew.support.Conversation;
import dev.curfew.support.Relay;
import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import java.io.ByteArrayOutputStream;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.InetSocketAddress;
import java.net.ProxySelector;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.core.env.SystemEnvironmentPropertySource;

class ProxiesTest extends Rig {

    @Test
    void aProxyForwardsPlainRequestsAndTunnelsTls() {
        Server proxy = server(Relay::http);
        Server secure = tlsServer(request -> request.json(BOOK));
        CurfewClient api = client("", "proxy.url=" + proxy.url().replace("//", "//u:p%40@"), "ssl.bundle=test");
        assertThat(api.get("http://plain.test/a?b=c").fetch(String.class)).isEqualTo("proxied");
        assertThat(api.get("https://secure.test:" + secure.port())
                        .header("X-Key", "k")
                        .fetch(Book.class))
                .isEqualTo(DUNE);
        assertThat(proxy.targets()).containsExactly("http://plain.test/a?b=c", "secure.test:" + secure.port());
        assertThat(proxy.requests())
                .allMatch(request -> "Basic dTpwQA==".equals(request.header("Proxy-Authorization"))
                        && request.header("X-Key") == null);
        assertThat(secure.last().header("Proxy-Authorization")).isNull();
    }

    @ParameterizedTest
    @CsvSource({"u:p%40@, Basic dTpwQA==", "'', Bearer own"})
    void aProxysCredentialsReplaceAHandSetHeader(String userInfo, String expected) {
        Server proxy = server(Relay::http);
        client("http://plain.test:81", "proxy.url=" + proxy.url().replace("//", "//" + userInfo))
                .get("/")
                .header("proxy-authorization", "Bearer own")
                .header("Host", "virtual.test")
                .send();
        assertThat(proxy.targets()).containsExactly("http://plain.test:81/");
        assertThat(proxy.last().header("Host")).isEqualTo("virtual.test");
        assertThat(proxy.last().header("Proxy-Authorization")).isEqualTo(expected);
    }

    @Test
    void aRefusedTunnelIsNotTakenForTheServersAnswer() {
        CurfewClient api = client(
                "https://secure.test",
                "proxy.url=" + server(request -> request.endless(407, 10)).url());
        assertThat(failure(NetworkException.class, api.get("/"))).hasMessageContainingAll("407", "proxy.username");
    }

    @ParameterizedTest
    @CsvSource({"302, 1", "403, 1", "407, 1", "408, 3", "429, 3", "502, 3", "503, 3"})
    void aRefusedTunnelIsAskedForAgainOnlyIfTheAnswerMayChange(int status, int tries) {
        Server proxy = server(request -> request.reply(status, ""));
        CurfewClient api =
                client("https://secure.test", "proxy.url=" + proxy.url(), "retry.max-retries=2", "retry.backoff=1ms");
        assertThat(failure(NetworkException.class, api.get("/"))).hasMessageContaining("with status " + status);
        assertThat(proxy.count()).isEqualTo(tries);
    }

    @Test
    void aProxyThatRefusesAPlainRequestPointsToItsCredentials() {
        CurfewClient api = client(
                "http://a.test",
                "proxy.url=" + server(request -> request.reply(407, "")).url());
        assertThat(failure(StatusException.class, api.get("/"))).hasMessageContainingAll("407", "proxy.username");
    }

    @Test
    void aProxyThatDropsAPlainRequestIsNamed() {
        Server proxy = server(request -> request.socket().close());
        CurfewClient api =
                client("http://plain.test", "proxy.url=" + proxy.url().replace("//", "//u:hunter2@"));
        assertThat(failure(NetworkException.class, api.get("/")))
                .hasMessageContaining("went to the proxy " + proxy.url() + ". Check that it speaks HTTP")
                .hasMessageNotContaining("hunter2");
    }

    @Test
    void aProxyIsNotSuspectedOfWhatHappensInItsTunnel() {
        Server secure = tlsServer(request -> request.socket().close());
        CurfewClient api = client(
                "https://secure.test:" + secure.port(),
                "proxy.url=" + server(Relay::http).url(),
                "ssl.bundle=test");
        assertThat(failure(NetworkException.class, api.get("/")))
                .hasMessageContaining("no usable answer")
                .hasMessageNotContaining("proxy");
    }

    @Test
    void aSocksProxyGetsTheCredentialsAndTheName() {
        List<String> seen = new CopyOnWriteArrayList<>();
        Server proxy = listen(false).serveRaw(socket -> Relay.socks(socket, seen));
        Server secure = tlsServer(request -> request.json(BOOK));
        assertThat(client(
                                "https://secure.test:" + secure.port(),
                                "ssl.bundle=test",
                                "proxy.url=socks5://127.0.0.1:" + proxy.port(),
                                "proxy.username=u",
                                "proxy.password=p")
                        .get("/")
                        .fetch(Book.class))
                .isEqualTo(DUNE);
        assertThat(seen).containsExactly("u:p", "secure.test");
    }

    @ParameterizedTest
    @CsvSource({
        "*.corp.test, a.corp.test, true",
        ".corp.test, a.corp.test, true",
        "*.corp.test, notcorp.test, false",
        ".corp.test, notcorp.test, false",
        "Corp.test, corp.test, true",
        "corp.test:1, corp.test, false",
        "127.0.0.0/8, 127.0.0.1, true",
        "127.*, 127.0.0.1, true",
        "::1, 127.0.0.1, false",
        "127.0.0.0/8, named.test, false",
        "corp.test:%s, corp.test, true",
        "127.*, 127.0.0.1, true",
        "0.*, 127.0.0.1, false",
        "corp.*, a.corp.test, false",
        ".corp.*, a.corp.test, true",
        "*, any.test, true"
    })
    void theNoProxyListMatchesWholeLabels(String entry, String host, boolean direct) {
        resolveAllToLoopback();
        int port = okServer().port();
        CurfewClient api = client(
                "http://" + host + ":" + port,
                "proxy.url=" + server(Relay::http).url(),
                "proxy.no-proxy=" + entry.formatted(port));
        assertThat(api.get("/").fetch(String.class)).isEqualTo(direct ? BOOK : "proxied");
    }

    private void inEnvironment(Map<String, Object> environment) {
        setUp(application -> {
            application
                    .getEnvironment()
                    .getPropertySources()
                    .replace(
                            "systemEnvironment", new SystemEnvironmentPropertySource("systemEnvironment", environment));
            application.getEnvironment().getPropertySources().remove("systemProperties");
        });
    }

    @Test
    void theEnvironmentsProxyIsUsedOnlyOnRequest() {
        Server server = okServer();
        Server proxy = server(Relay::http);
        Map<String, Object> environment = new HashMap<>(Map.of("HTTP_PROXY", "127.0.0.1:" + proxy.port()));
        inEnvironment(environment);
        Supplier<String> asked =
                () -> client(server, "proxy.use-environment=true").get("/").fetch(String.class);
        assertThat(client(server).get("/").fetch(String.class)).isEqualTo(BOOK);
        assertThat(asked.get()).isEqualTo("proxied");
        environment.put("no_proxy", "localhost, 127.0.0.1");
        assertThat(asked.get()).isEqualTo(BOOK);
    }

    @ParameterizedTest
    @CsvSource({
        "a.test, , false",
        "localhost, , true",
        "127.0.0.1, , true",
        "127.example.test, , false",
        "a.test, b.test|a.test, true",
        "localhost, b.test, true",
        "localhost, '', false"
    })
    void theJvmsProxySparesLoopbackAsTheJdkDoes(String host, String nonProxyHosts, boolean direct) {
        resolveAllToLoopback();
        inEnvironment(Map.of());
        properties(
                "http.proxyHost=127.0.0.1",
                "http.proxyPort=" + server(Relay::http).port());
        if (nonProxyHosts != null) {
            properties("http.nonProxyHosts=" + nonProxyHosts);
        }
        CurfewClient api = client("http://" + host + ":" + okServer().port(), "proxy.use-environment=true");
        assertThat(api.get("/").fetch(String.class)).isEqualTo(direct ? BOOK : "proxied");
    }

    @Test
    void theJvmsProxySelectorHasNoSay() {
        Server proxy = server(Relay::http);
        Server plain = okServer();
        Server secure = tlsServer(request -> request.json(BOOK));
        ProxySelector before = ProxySelector.getDefault();
        ProxySelector.setDefault(ProxySelector.of(new InetSocketAddress(LOOPBACK, proxy.port())));
        try {
            CurfewClient api = client("", "ssl.bundle=test", "call-timeout=5s");
            assertThat(api.get(plain.url() + "/a").fetch(Book.class)).isEqualTo(DUNE);
            assertThat(api.get(secure.url() + "/a").fetch(Book.class)).isEqualTo(DUNE);
        } finally {
            ProxySelector.setDefault(before);
        }
        assertThat(List.of(plain.targets(), secure.targets())).containsOnly(List.of("/a"));
        assertThat(proxy.count()).isZero();
    }

    @Test
    void eachSchemeHasItsOwnProxyInTheEnvironmentAndTheSettingBeatsBoth() {
        Server plain = server(Relay::http);
        Server tunnel = server(Relay::http);
        Server named = server(Relay::http);
        Server secure = tlsServer(request -> request.json(BOOK));
        inEnvironment(Map.of("http_proxy", plain.url(), "https_proxy", tunnel.url()));
        properties("curfew.defaults.proxy.use-environment=true", "curfew.defaults.ssl.bundle=test");
        for (CurfewClient api : List.of(client(""), client("", "proxy.url=" + named.url()))) {
            api.get(server(Conversation::hang).url()).send();
            api.get(secure.url()).send();
        }
        assertThat(List.of(plain.count(), tunnel.count(), named.count())).containsExactly(1, 1, 2);
        assertThat(List.of(plain.last(), tunnel.last()))
                .map(request -> request.method() + " " + request.header("Proxy-Authorization"))
                .containsExactly("GET null", "CONNECT null");
    }

    /** A SOCKS proxy that says its lines whatever it hears, and then is the server too. */
    private Server scripted(String replies, CompletableFuture<String> heard) {
        return listen(false).serveRaw(socket -> {
            socket.getOutputStream().write(HexFormat.of().parseHex(replies.replace(" ", "")));
            ByteArrayOutputStream all = new ByteArrayOutputStream();
            InputStream in = socket.getInputStream();
            for (int c = in.read(); c >= 0 && c != 'G'; c = in.read()) { // up to the GET
                all.write(c);
            }
            heard.complete(HexFormat.of().formatHex(all.toByteArray()));
            socket.getOutputStream().write("HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\nok".getBytes(UTF_8));
            in.transferTo(OutputStream.nullOutputStream());
        });
    }

    @ParameterizedTest
    @CsvSource({
        "127.0.0.1, 01 7f000001, 01 00000000",
        "[::1], 04 00000000000000000000000000000001, 04 00000000000000000000000000000000",
        "[::1%25far0], 04 00000000000000000000000000000001, 01 00000000",
        "a.test, 03 06 612e74657374, 03 02 6161"
    })
    void socksCarriesPlainHttpToEachKindOfAddress(String host, String asked, String bound) {
        CompletableFuture<String> heard = new CompletableFuture<>();
        inEnvironment(Map.of());
        properties(
                "http.nonProxyHosts=",
                "socksProxyHost=127.0.0.1",
                "socksProxyPort="
                        + scripted("0500 050000" + bound + "0000", heard).port());
        assertThat(client("http://" + host + ":258", "proxy.use-environment=true")
                        .get("/")
                        .fetch(String.class))
                .isEqualTo("ok");
        assertThat(heard.join()).isEqualTo(("050100 050100" + asked + "0102").replace(" ", ""));
    }

    @ParameterizedTest
    @CsvSource({
        "48545450, 1, 1, does not speak SOCKS5",
        "005b, 1, 1, does not speak SOCKS5",
        "0400, 1, 1, does not speak SOCKS5",
        "05ff, 1, 1, asks for a way to sign in other than a password",
        "0502 0501, 1, 1, did not accept proxy.username",
        "0502 0500 0505, 1, 3, connection refused",
        "0502 0101, 1, 1, did not accept proxy.username",
        "0502, 256, 1, allows 255 bytes",
        "0500 0502, 1, 1, could not reach a.test:80: its rules forbid that",
        "0500 0508, 1, 1, could not reach a.test:80: it does not take that kind of address",
        "0500 0504, 1, 3, could not reach a.test:80: the host is unknown",
        "0500 0505, 1, 3, could not reach a.test:80: connection refused",
        "0500 0501, 1, 3, could not reach a.test:80: reply 1"
    })
    void aSocksRefusalIsNamedAndRetriedOnlyIfItMayPass(String replies, int passwordLength, int tries, String reason) {
        Server proxy = scripted(replies, new CompletableFuture<>());
        CurfewClient api = client(
                "http://a.test",
                "proxy.url=socks5://127.0.0.1:" + proxy.port(),
                "proxy.username=u",
                "proxy.password=" + "p".repeat(passwordLength),
                "retry.max-retries=2",
                "retry.backoff=1ms");
        assertThat(failure(NetworkException.class, api.get("/"))).hasMessageContaining(reason);
        assertThat(proxy.connections()).isEqualTo(tries);
    }

    @Test
    void aSocksProxyThatWantsCredentialsSaysWhereToSetThem() {
        Server proxy = scripted("05ff", new CompletableFuture<>());
        CurfewClient api = client("http://a.test", "proxy.url=socks5://127.0.0.1:" + proxy.port());
        assertThat(failure(NetworkException.class, api.get("/")))
                .hasMessageContaining("asks for credentials; set proxy.username and proxy.password");
    }

    @Test
    void aSocksReplyThatIsCutAtAnyByteIsNamedAndRetried() {
        byte[] replies = HexFormat.of().parseHex("0502" + "0100" + "050000" + "03026161" + "0000");
        AtomicInteger length = new AtomicInteger();
        Server proxy = listen(false).serveRaw(socket -> {
            socket.getOutputStream().write(replies, 0, length.get());
            socket.shutdownOutput();
            socket.getInputStream().readAllBytes();
        });
        CurfewClient api = client(
                "http://a.test",
                "proxy.url=socks5://u:p@127.0.0.1:" + proxy.port(),
                "retry.max-retries=1",
                "retry.budget-reserve=100",
                "retry.backoff=1ms");
        for (; length.get() < replies.length; length.incrementAndGet()) {
            int before = proxy.connections();
            assertThat(failure(NetworkException.class, api.post("/")))
                    .hasMessageContainingAll("SOCKS proxy", "closed the connection");
            assertThat(proxy.connections() - before).isEqualTo(2);
        }
    }
}
