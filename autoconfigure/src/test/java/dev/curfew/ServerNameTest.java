package dev.curfew;

import static org.assertj.core.api.Assertions.assertThat;

import dev.curfew.support.Conversation;
import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import java.io.IOException;
import java.util.stream.Collectors;
import javax.net.ssl.ExtendedSSLSession;
import javax.net.ssl.SNIHostName;
import javax.net.ssl.SSLSocket;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The host's name in the handshake (SNI), by which a server picks its certificate or backend. */
class ServerNameTest extends Rig {

    private Server server;

    @BeforeEach
    void startServer() {
        resolveAllToLoopback();
        server = tlsServer(ServerNameTest::replyWithName);
    }

    private static void replyWithName(Conversation request) throws IOException {
        ExtendedSSLSession session = (ExtendedSSLSession) ((SSLSocket) request.socket()).getSession();
        String names = session.getRequestedServerNames().stream()
                .map(name -> ((SNIHostName) name).getAsciiName())
                .collect(Collectors.joining(",", "[", "]"));
        request.reply(200, names, "Connection: close");
    }

    @ParameterizedTest
    @CsvSource({
        "secure.test, [secure.test]",
        "SECURE.test., [secure.test]",
        "localhost, [localhost]",
        "LOCALHOST., [localhost]",
        "127.0.0.1, []",
        "a_b.wild.test, []",
        "a-.wild.test, []"
    })
    void eachHandshakeNamesTheHostIfItIsALegalName(String host, String sent) {
        CurfewClient api = client("https://" + host + ":" + server.port(), "ssl.bundle=test");
        assertThat(api.get("/first").fetch(String.class)).isEqualTo(sent);
        assertThat(api.get("/resumed").fetch(String.class)).isEqualTo(sent);
        assertThat(server.connections()).isEqualTo(2);
    }

    @Test
    void aHostHeaderChangesNeitherTheNameThatIsSentNorTheOneThatIsChecked() {
        CurfewClient covered = client("https://secure.test:" + server.port(), "ssl.bundle=test");
        assertThat(covered.get("/").header("Host", "other.test").fetch(String.class))
                .isEqualTo("[secure.test]");
        assertThat(server.last().header("Host")).isEqualTo("other.test");

        CurfewClient uncovered = client("https://other.test:" + server.port(), "ssl.bundle=test");
        assertThat(failure(NetworkException.class, uncovered.get("/").header("Host", "secure.test")))
                .hasMessageContaining("Check the host name");
    }

    @ParameterizedTest
    @ValueSource(strings = {"orders", "a_b", "a_b.test", "a_b.c.wild.test", "a.wild_test", "_secure.test", "a-.test"})
    void aCertificateMustCoverAnUnusualName(String host) {
        CurfewClient api = client("https://" + host + ":" + server.port(), "ssl.bundle=test", "retry.max-retries=2");
        assertThat(failure(NetworkException.class, api.get("/")))
                .hasMessageContaining("Check the host name, and the certificates")
                .hasNoSuppressedExceptions();
        assertThat(server.count()).isZero();
        assertAllGivenBack(api);
    }

    @ParameterizedTest
    @ValueSource(strings = {"localhost", "a_b.wild.test"})
    void aCertificateThatCoversAnUnusualNameMustBeTrusted(String host) {
        CurfewClient api = client("https://" + host + ":" + server.port());
        assertThat(failure(NetworkException.class, api.get("/"))).hasMessageContaining("certification path");
        assertThat(server.count()).isZero();
    }
}
