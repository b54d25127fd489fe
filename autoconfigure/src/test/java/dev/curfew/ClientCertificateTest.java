package dev.curfew;

import static org.assertj.core.api.Assertions.assertThat;

import dev.curfew.support.Certificates;
import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import java.io.IOException;
import java.util.List;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLServerSocket;
import javax.net.ssl.SSLSocket;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.boot.autoconfigure.ssl.SslBundleRegistrar;

class ClientCertificateTest extends Rig {

    @BeforeAll
    static void makeCertificates() throws IOException {
        Certificates.makeExpired();
    }

    /** Repeated, because the server's close races with the client's next write, in the handshake or after it. */
    @ParameterizedTest
    @CsvSource({"TLSv1.3,", "TLSv1.3, server", "TLSv1.3, expired", "TLSv1.2, expired"})
    void aRefusalIsNamedAndNotRetried(String protocol, String key) throws IOException {
        SSLServerSocket listener = listener(protocol);
        listener.setNeedClientAuth(true);
        Server server = closing(new Server(listener)).serve(request -> request.json(BOOK));
        CurfewClient api = presenting(key, server);
        List<Call> calls = List.of(
                api.get("/"), api.post("/").body(new byte[20_000]), api.put("/").body(new byte[3_000_000]));
        for (int round = 0; round < 5; round++) {
            calls.forEach(ClientCertificateTest::assertRefused);
        }
        assertThat(server.connections()).isEqualTo(15);
        assertThat(server.count()).isZero();
        assertAllGivenBack(api);
    }

    /** The alert is {@code bad_certificate} from an older JDK, and {@code handshake_failure} from most servers. */
    @Test
    void aMissingCertificateIsSuggestedUnderTls12() throws IOException {
        SSLServerSocket listener = listener("TLSv1.2");
        listener.setNeedClientAuth(true);
        CurfewClient api = presenting(null, closing(new Server(listener)).serve(request -> request.json(BOOK)));
        for (int round = 0; round < 10; round++) {
            assertThat(failure(NetworkException.class, api.get("/").retries(0)))
                    .hasMessageContainingAll("fatal alert", "client certificate", "ssl.bundle");
        }
    }

    @Test
    void aHandshakeFailureNamesItsOtherCauseToo() throws IOException {
        SSLServerSocket listener = listener("TLSv1.2");
        listener.setEnabledCipherSuites(new String[] {"TLS_ECDHE_RSA_WITH_AES_128_GCM_SHA256"}); // its key is EC
        Server server = closing(new Server(listener)).serve(request -> request.json(BOOK));
        assertThat(failure(NetworkException.class, presenting(null, server).get("/")))
                .hasMessageContainingAll("handshake_failure", "client certificate", "cipher");
        assertThat(server.connections()).as("it may pass, so it is retried").isEqualTo(3);
    }

    @Test
    void aRefusalForOnePathIsNotTakenForAStaleConnection() throws IOException {
        Server server = closing(new Server(listener("TLSv1.2"))).serve(request -> {
            if (request.target().equals("/private")) {
                SSLSocket socket = (SSLSocket) request.socket();
                socket.getSession().invalidate();
                socket.setNeedClientAuth(true);
                socket.startHandshake();
                assertThat(socket.getInputStream().read()).isNegative();
            }
            request.json(BOOK);
        });
        CurfewClient api = presenting("expired", server);
        for (Call call : List.of(api.get("/private"), api.post("/private"))) {
            assertThat(api.get("/").fetch(Book.class)).isEqualTo(DUNE);
            assertRefused(call);
        }
        assertThat(server.connections()).isEqualTo(2);
    }

    private static void assertRefused(Call call) {
        assertThat(failure(NetworkException.class, call))
                .hasMessageContainingAll("fatal alert", "client certificate", "ssl.bundle")
                .hasMessageNotContainingAny("may have acted", "idle-timeout")
                .hasCauseInstanceOf(SSLException.class)
                .hasNoSuppressedExceptions();
    }

    private static SSLServerSocket listener(String protocol) throws IOException {
        SSLServerSocket listener = (SSLServerSocket) Certificates.bundle("server", "authority")
                .createSslContext()
                .getServerSocketFactory()
                .createServerSocket();
        listener.setEnabledProtocols(new String[] {protocol});
        return listener;
    }

    private CurfewClient presenting(String key, Server server) {
        bean(
                "registrar",
                SslBundleRegistrar.class,
                registry -> registry.registerBundle("own", Certificates.bundle(key, "server")));
        return client(server, "ssl.bundle=own", "retry.max-retries=2", "retry.backoff=1ms");
    }
}
