package dev.curfew;

import static dev.curfew.support.Waits.eventually;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.mockito.Mockito.mock;

import dev.curfew.support.Certificates;
import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import java.io.OutputStream;
import java.util.List;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLSession;
import javax.net.ssl.SSLSocket;
import javax.net.ssl.X509ExtendedTrustManager;
import javax.net.ssl.X509TrustManager;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.autoconfigure.ssl.SslBundleRegistrar;
import org.springframework.boot.ssl.SslBundle;
import org.springframework.boot.ssl.SslManagerBundle;

class TlsTest extends Rig {

    @Test
    void certificatesAndHostNamesAreAlwaysChecked() {
        resolveAllToLoopback();
        Server secure = tlsServer(request -> request.json(BOOK));
        assertThat(failure(
                        NetworkException.class,
                        client(secure, "retry.max-retries=2").get("/")))
                .hasMessageContaining("ssl.bundle")
                .satisfies(e -> assertThat(e.getMessage()).containsOnlyOnce("unable to find valid certification path"))
                .hasCauseInstanceOf(SSLException.class)
                .hasNoSuppressedExceptions();
        for (String host : List.of("wrong.test", "under_score", "a.b.wild.test")) {
            assertThat(failure(
                            NetworkException.class,
                            client("https://" + host + ":" + secure.port(), "ssl.bundle=test")
                                    .get("/")))
                    .hasMessageContaining("TLS");
        }
        assertThat(secure.count()).isZero();
    }

    @Test
    void aServerThatSpeaksNoTlsPointsToTheScheme() {
        Server plain = listen(false).serveRaw(socket -> {
            socket.getOutputStream().write("HTTP/1.1 400 Bad Request\r\n\r\n".getBytes(UTF_8));
            socket.getInputStream().transferTo(OutputStream.nullOutputStream());
        });
        assertThat(failure(
                        NetworkException.class,
                        client("https://127.0.0.1:" + plain.port()).get("/")))
                .hasMessageContainingAll("did not answer in TLS", "the scheme and port in base-url")
                .hasMessageNotContaining("certificate");
    }

    @ParameterizedTest
    @CsvSource({"ciphers, ECDHE-RSA-AES128-GCM-SHA256", "enabled-protocols, TLS1.2"})
    void aNameInABundleThatTheJvmDoesNotKnowStopsTheStart(String option, String name) {
        properties(Certificates.trustingServer());
        properties("spring.ssl.bundle.jks.test.options." + option + "=" + name);
        assertThatThrownBy(() -> client("https://secure.test", "ssl.bundle=test"))
                .hasMessageContainingAll("curfew.clients.api.ssl.bundle", "'test'", "options." + option, name);
    }

    @Test
    void aBundlesProtocolAndCipherAreUsed() {
        String cipher = "TLS_ECDHE_ECDSA_WITH_AES_128_GCM_SHA256";
        Server secure = tlsServer(request -> {
            SSLSession session = ((SSLSocket) request.socket()).getSession();
            request.reply(200, session.getProtocol() + " " + session.getCipherSuite());
        });
        properties(
                "spring.ssl.bundle.jks.test.options.enabled-protocols=TLSv1.2",
                "spring.ssl.bundle.jks.test.options.ciphers=" + cipher);
        assertThat(client(secure, "ssl.bundle=test").get("/").fetch(String.class))
                .isEqualTo("TLSv1.2 " + cipher);
    }

    @Test
    void anExpiredCertificateIsNamedWithItsDate() throws Exception {
        Certificates.makeExpired();
        SslBundle expired = Certificates.bundle("expired", "authority");
        Server server = closing(new Server(
                        expired.createSslContext().getServerSocketFactory().createServerSocket()))
                .serve(request -> request.json(BOOK));
        bean("registrar", SslBundleRegistrar.class, registry -> registry.registerBundle("own", expired));
        assertThat(failure(
                        NetworkException.class, client(server, "ssl.bundle=own").get("/")))
                .hasMessageContainingAll("TLS", "NotAfter", "2020");
    }

    @Test
    void aTrustManagerThatSkipsTheHostNameDoesNotSwitchItsCheckOff() throws Exception {
        resolveAllToLoopback();
        Server secure = tlsServer(request -> request.json(BOOK));
        X509TrustManager pins = mock(X509ExtendedTrustManager.class);
        bean(
                "registrar",
                SslBundleRegistrar.class,
                registry -> registry.registerBundle(
                        "pinned", SslBundle.of(null, null, null, null, SslManagerBundle.from(pins))));
        CurfewClient wrong = client("https://wrong.test:" + secure.port(), "ssl.bundle=pinned", "retry.max-retries=2");
        // The second call may resume the first one's session, and then no trust manager is asked.
        for (int call = 0; call < 2; call++) {
            assertThat(failure(NetworkException.class, wrong.get("/")))
                    .hasMessageContainingAll("TLS", "wrong.test", "secure.test")
                    .hasNoSuppressedExceptions();
        }
        assertAllGivenBack(wrong);
        eventually(() -> assertThat(secure.openConnections()).isZero());
        assertThat(secure.connections()).as("no retry").isEqualTo(2);
        assertThat(secure.count()).isZero();

        assertThat(client("https://secure.test:" + secure.port(), "ssl.bundle=pinned")
                        .get("/")
                        .fetch(Book.class))
                .isEqualTo(DUNE);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "127.0.0.1",
                "localhost",
                "SECURE.test",
                "secure.test.",
                "a.wild.test",
                "xn--bcher-kva.wild.test",
                "xn--fa-hia.wild.test"
            })
    void aCertificateCoversEachSpellingOfItsNames(String host) {
        resolveAllToLoopback();
        Server secure = tlsServer(request -> request.json(BOOK));
        assertThat(client("https://" + host + ":" + secure.port(), "ssl.bundle=test")
                        .get("/")
                        .fetch(Book.class))
                .isEqualTo(DUNE);
    }
}
