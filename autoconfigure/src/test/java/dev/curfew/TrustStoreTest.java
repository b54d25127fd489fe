package dev.curfew;

import static dev.curfew.support.Certificates.PASSWORD;
import static org.assertj.core.api.Assertions.assertThat;

import dev.curfew.support.Certificates;
import dev.curfew.support.Jvm;
import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The JDK says little about a store that it cannot use. It reads its own once, so those cases have a JVM each. */
class TrustStoreTest extends Rig {

    private static final String TRUST = "javax.net.ssl.trustStore";

    private final String store = Certificates.store("server").toString();
    private final Server server = tlsServer(request -> request.reply(200, "trusted"));

    @Test
    void theJvmsStoreIsUsedWithoutABundle() throws Exception {
        assertThat(outcomeWith(TRUST + "=" + store, TRUST + "Password=" + PASSWORD))
                .isEqualTo("trusted");
    }

    @Test
    void theJvmsStoreWithoutItsPassword() throws Exception {
        assertThat(outcomeWith(TRUST + "=" + store)).contains("the trust store has no certificate", "password", TRUST);
    }

    @Test
    void aBundlesStoreWithoutItsPasswordIsNotRetried() {
        properties("spring.ssl.bundle.jks.locked.truststore.location="
                + Path.of(store).toUri());
        CurfewClient api = client(server, "ssl.bundle=locked", "retry.max-retries=2", "retry.backoff=1ms");

        NetworkException failure = failure(NetworkException.class, api.get("/"));

        assertThat(server.connections()).isOne();
        assertThat(failure).hasMessageContainingAll("the trust store has no certificate", "password", "ssl.bundle");
        assertAllGivenBack(api);
    }

    @Test
    void theJvmsStoreIsMissing(@TempDir Path directory) throws Exception {
        assertThat(outcomeWith(TRUST + "=" + directory.resolve("gone.p12")))
                .contains("the TLS handshake failed", "The JDK ignores " + TRUST);
    }

    @Test
    void theJvmsStoreIsThereButHasAnotherIssuer() throws Exception {
        assertThat(outcomeWith(TRUST + "=" + Certificates.store("stranger"), TRUST + "Password=" + PASSWORD))
                .contains("the TLS handshake failed")
                .doesNotContain("ignores");
    }

    @Test
    void aWrongPasswordStopsTheStart() throws Exception {
        assertThat(outcomeWith(TRUST + "=" + store, TRUST + "Password=mistyped"))
                .startsWith("did not start")
                .contains("problem accessing trust store", "password", TRUST)
                .doesNotContain("mistyped");
    }

    @Test
    void anUnknownProtocolStopsTheStart() throws Exception {
        assertThat(outcomeWith("jdk.tls.client.protocols=TLS1.2"))
                .startsWith("did not start")
                .contains("jdk.tls.client.protocols: TLS1.2");
    }

    private String outcomeWith(String... properties) throws Exception {
        List<String> options = Stream.of(properties).map(each -> "-D" + each).toList();
        String output = Jvm.run(Caller.class, options, server.url());
        return output.substring(output.lastIndexOf(Caller.OUTCOME) + Caller.OUTCOME.length());
    }

    static final class Caller extends Rig {

        static final String OUTCOME = "outcome: ";

        public static void main(String[] arguments) throws Throwable {
            Caller caller = new Caller();
            StringBuilder outcome = new StringBuilder(OUTCOME);
            caller.runAndClose(() -> outcome.append(caller.call(arguments[0])));
            System.out.print(outcome);
        }

        private String call(String url) {
            try {
                return client(url, "call-timeout=60s").get("/").fetch(String.class);
            } catch (NetworkException e) {
                return e.getMessage();
            } catch (IllegalStateException e) {
                return "did not start: " + e.getMessage();
            }
        }
    }
}
