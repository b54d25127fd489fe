package dev.curfew;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.curfew.support.Certificates;
import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import java.io.OutputStream;
import java.util.HexFormat;
import javax.net.ssl.SSLSocket;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** When two sides share no version of TLS, no certificate has been seen yet, so none is to blame. */
class TlsVersionTest extends Rig {

    private static final String OPTIONS = "spring.ssl.bundle.jks.test.options.";
    private static final String OLD_CIPHER = "TLS_ECDHE_ECDSA_WITH_AES_128_CBC_SHA";

    @Test
    void aServerThatWantsANewerVersion() {
        Server modern = listen(true).serveRaw(socket -> {
            SSLSocket tls = (SSLSocket) socket;
            tls.setEnabledProtocols(new String[] {"TLSv1.3"});
            tls.startHandshake();
        });
        properties(OPTIONS + "enabled-protocols=TLSv1.2");
        assertThat(failureAt(modern))
                .hasMessageContainingAll("share no version of TLS", "protocol_version", "enabled-protocols")
                .hasMessageNotContaining("certificate");
    }

    @Test
    void aServerThatAnswersWithAnOlderVersion() {
        // This JVM cannot speak TLS 1.0. The record holds a ServerHello: version, random, session, cipher, compression.
        byte[] hello = HexFormat.of().parseHex("160301002a02000026" + "0301" + "00".repeat(32) + "00" + "c009" + "00");
        Server old = listen(false).serveRaw(socket -> {
            socket.getOutputStream().write(hello);
            socket.getInputStream().transferTo(OutputStream.nullOutputStream());
        });
        properties(Certificates.trustingServer());
        properties(OPTIONS + "ciphers=" + OLD_CIPHER);
        assertThat(failureAt(old))
                .hasMessageContainingAll("share no version of TLS", "TLS10", "jdk.tls.disabledAlgorithms")
                .hasMessageNotContaining("certificate");
    }

    @Test
    void aBundleCanNameACipherThatHttpCoreHoldsWeak() {
        Server old = listen(true).serveRaw(socket -> {
            SSLSocket tls = (SSLSocket) socket;
            tls.setEnabledProtocols(new String[] {"TLSv1.2"});
            tls.setEnabledCipherSuites(new String[] {OLD_CIPHER});
            tls.getOutputStream().write("HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\nok".getBytes(UTF_8));
            tls.getInputStream().transferTo(OutputStream.nullOutputStream());
        });
        properties(OPTIONS + "ciphers=" + OLD_CIPHER);
        assertThat(client(old.url(), "ssl.bundle=test").get("/").fetch(String.class))
                .isEqualTo("ok");
    }

    @ParameterizedTest
    @ValueSource(strings = {"enabled-protocols=TLSv1.1", "enabled-protocols=TLSv1.2"})
    void optionsThatLeaveNothingToOffer(String protocol) {
        Server server = tlsServer(request -> request.json(BOOK));
        // The JVM disables the first version, and the cipher is one of TLS 1.3.
        properties(OPTIONS + protocol, OPTIONS + "ciphers=TLS_AES_128_GCM_SHA256");
        assertThat(failureAt(server))
                .hasMessageContainingAll("no version of TLS and cipher to offer", "ssl.bundle", "jdk.tls.")
                .hasMessageNotContaining("certificate");
    }

    private NetworkException failureAt(Server server) {
        CurfewClient api = client("https://127.0.0.1:" + server.port(), "ssl.bundle=test");
        NetworkException failure = failure(NetworkException.class, api.get("/"));
        assertAllGivenBack(api);
        return failure;
    }
}
