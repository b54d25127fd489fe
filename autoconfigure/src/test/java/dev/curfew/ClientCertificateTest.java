package dev.curfew;

import static dev.curfew.support.Ports.LOOPBACK;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.curfew.support.Certificates;
import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import java.io.IOException;
import java.net.ServerSocket;
import java.security.GeneralSecurityException;
import java.security.Key;
import java.security.KeyStore;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLServerSocket;
import javax.net.ssl.SSLSocket;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.boot.autoconfigure.ssl.SslBundleRegistrar;
import org.springframework.boot.ssl.SslBundle;
import org.springframework.boot.ssl.SslStoreBundle;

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
            calls.forEach(call -> assertRefused(call, "issuer"));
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
    void aCertificateStandsInForAnOAuth2Secret() throws IOException {
        SSLServerSocket listener = listener("TLSv1.3");
        listener.setNeedClientAuth(true);
        Server tokens = closing(new Server(listener)).serve(request -> request.json("{\"access_token\":\"t\"}"));
        properties(
                "curfew.clients.api.auth.oauth2.token-url=" + tokens.url(),
                "curfew.clients.api.auth.oauth2.client-id=shop");
        Server upstream = okServer();
        presenting("authority", upstream).get("/").send();
        assertThat(tokens.last().text()).isEqualTo("grant_type=client_credentials&client_id=shop");
        assertThat(upstream.last().header("Authorization")).isEqualTo("Bearer t");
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
    void aKeyThatIsNotTheCertificatesIsSuggestedAfterTheHandshake() throws Exception {
        SSLServerSocket listener = listener("TLSv1.3");
        listener.setNeedClientAuth(true);
        Server server = closing(new Server(listener)).serve(request -> request.json(BOOK));
        CurfewClient api = using(withWrongKey(), server, 0);
        for (int round = 0; round < 5; round++) {
            assertRefused(api.post("/"), "private key");
            assertRefused(api.put("/").body(new byte[3_000_000]), "private key");
        }
        assertThat(server.count()).isZero();
        assertAllGivenBack(api);
    }

    /** The JDK's server sends neither of these for a client's key, so the alert is written as bytes. */
    @ParameterizedTest
    @CsvSource({"51, decrypt_error, private key", "49, access_denied, host name"})
    void otherServersAlertsGetTheirAdvice(byte code, String alert, String advice) throws IOException {
        ServerSocket listener = closing(new ServerSocket(0, 1, LOOPBACK));
        listener.setSoTimeout(30_000);
        CompletableFuture<?> call = client("https://127.0.0.1:" + listener.getLocalPort())
                .get("/")
                .retries(0)
                .sendAsync();
        closing(listener.accept()).getOutputStream().write(new byte[] {21, 3, 3, 0, 2, 2, code});
        assertThatThrownBy(call::join)
                .cause()
                .isInstanceOf(NetworkException.class)
                .hasMessageContainingAll(alert, "client certificate", advice);
    }

    @Test
    void aRefusalForOnePathIsNotTakenForAStaleConnection() throws IOException {
        Server server = askingOnlyForPrivate();
        assertRefusedOnReuse(presenting("expired", server), "issuer");
        assertThat(server.connections()).isEqualTo(2);
    }

    @Test
    void aWrongKeyForOnePathIsNotTakenForAStaleConnection() throws Exception {
        Server server = askingOnlyForPrivate();
        assertRefusedOnReuse(using(withWrongKey(), server, 0), "private key");
        assertThat(server.connections()).isEqualTo(2);
    }

    private Server askingOnlyForPrivate() throws IOException {
        return closing(new Server(listener("TLSv1.2"))).serve(request -> {
            if (request.target().equals("/private")) {
                SSLSocket socket = (SSLSocket) request.socket();
                socket.getSession().invalidate();
                socket.setNeedClientAuth(true);
                socket.startHandshake();
                assertThat(socket.getInputStream().read()).isNegative();
            }
            request.json(BOOK);
        });
    }

    private static void assertRefusedOnReuse(CurfewClient api, String advice) {
        for (Call call : List.of(api.get("/private"), api.post("/private"))) {
            assertThat(api.get("/").fetch(Book.class)).isEqualTo(DUNE);
            assertRefused(call, advice);
        }
    }

    private static void assertRefused(Call call, String advice) {
        assertThat(failure(NetworkException.class, call))
                .hasMessageContainingAll("fatal alert", "client certificate", "ssl.bundle", advice)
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

    /** A certificate that the server trusts, beside another one's private key. */
    private static SslBundle withWrongKey() throws GeneralSecurityException {
        char[] password = Certificates.PASSWORD.toCharArray();
        SslStoreBundle stores = Certificates.bundle("authority", "server").getStores();
        KeyStore keys = stores.getKeyStore();
        Key other = stores.getTrustStore().getKey("server", password);
        keys.setKeyEntry("authority", other, password, keys.getCertificateChain("authority"));
        return SslBundle.of(SslStoreBundle.of(keys, Certificates.PASSWORD, stores.getTrustStore()));
    }

    private CurfewClient presenting(String key, Server server) {
        return using(Certificates.bundle(key, "server"), server, 2);
    }

    private CurfewClient using(SslBundle bundle, Server server, int retries) {
        bean("registrar", SslBundleRegistrar.class, registry -> registry.registerBundle("own", bundle));
        return client(server, "ssl.bundle=own", "retry.max-retries=" + retries, "retry.backoff=1ms");
    }
}
