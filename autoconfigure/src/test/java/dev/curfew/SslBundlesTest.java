package dev.curfew;

import static dev.curfew.support.Certificates.PASSWORD;
import static dev.curfew.support.Waits.eventually;
import static dev.curfew.support.Waits.inParallel;
import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.mockito.AdditionalAnswers.delegatesTo;
import static org.mockito.Mockito.doAnswer;
import static org.mockito.Mockito.mock;

import dev.curfew.support.Certificates;
import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLServerSocket;
import javax.net.ssl.SSLSocket;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.autoconfigure.ssl.SslBundleRegistrar;
import org.springframework.boot.ssl.DefaultSslBundleRegistry;
import org.springframework.boot.ssl.SslBundle;
import org.springframework.boot.ssl.SslBundleKey;
import org.springframework.boot.ssl.SslBundleRegistry;
import org.springframework.boot.ssl.SslManagerBundle;
import org.springframework.boot.ssl.SslStoreBundle;

/** Which key a client takes from a bundle, at the start and as the bundle changes. */
class SslBundlesTest extends Rig {

    @TempDir
    Path folder;

    @ParameterizedTest
    @ValueSource(strings = {"TLSv1.3", "TLSv1.2"})
    void theAliasChoosesAmongTheKeysOfAStore(String protocol) throws Exception {
        Server server = naming("old", "new", "rsa");
        Path keys = save(keysOf("old", "new", "rsa"));
        List<String> aliases = List.of("old", "new", "rsa", "NEW");
        for (int i = 0; i < aliases.size(); i++) {
            declare("b" + i, keys, "key.alias=" + aliases.get(i), "options.enabled-protocols=" + protocol);
            properties(
                    "curfew.clients.c" + i + ".base-url=" + server.url(), "curfew.clients.c" + i + ".ssl.bundle=b" + i);
        }
        CurfewClients clients = start();
        assertThat(List.of("c0", "c1", "c2", "c3"))
                .map(name -> seen(clients.get(name)))
                .containsExactly("CN=old", "CN=new", "CN=rsa", "CN=new");
    }

    /** This manager puts a prefix before each alias of the store. */
    @ParameterizedTest
    @ValueSource(strings = {"old", "new"})
    void theAliasAppliesToTheBundlesOwnKeyManager(String alias) throws Exception {
        KeyStore keys = keysOf("old", "new");
        KeyManagerFactory pkix = KeyManagerFactory.getInstance("PKIX");
        pkix.init(keys, PASSWORD.toCharArray());
        SslManagerBundle managers = SslManagerBundle.of(
                pkix, Certificates.bundle(null, "server").getManagers().getTrustManagerFactory());
        supply(SslBundle.of(
                SslStoreBundle.of(keys, PASSWORD, null), SslBundleKey.of(null, alias), null, null, managers));
        assertThat(seen(client(naming("old", "new"), "ssl.bundle=own"))).isEqualTo("CN=" + alias);
    }

    @Test
    void noOtherKeyStandsInForTheOneThatIsNamed() throws Exception {
        declare("own", save(keysOf("old", "new")), "key.alias=new");
        Server server = naming("old");
        assertThat(failure(
                        NetworkException.class, client(server, "ssl.bundle=own").get("/")))
                .hasMessageContainingAll("client certificate", "issuer");
        assertThat(server.count()).isZero();
    }

    @ParameterizedTest
    @ValueSource(strings = {"old", "new"})
    void withoutAnAliasTheServersIssuersChoose(String trusted) throws Exception {
        declare("own", save(keysOf("old", "new")));
        assertThat(seen(client(naming(trusted), "ssl.bundle=own"))).isEqualTo("CN=" + trusted);
    }

    @ParameterizedTest
    @CsvSource({
        "keystore.password=wrong, key store, password was incorrect",
        "truststore.password=wrong, trust store, password was incorrect",
        "truststore.location=classpath:absent.p12, absent.p12, does not exist",
        "truststore.type=P12, trust store, P12 not found",
        "key.password=wrong, key manager, bad key",
        "key.alias=absent, no private key, issuer",
        "key.alias=issuer, key.alias, no private key",
        "protocol=TLS1.3, TLS1.3, not available"
    })
    void aBundleThatDoesNotOpenIsNamedWithItsClientAndCause(String setting, String where, String why) throws Exception {
        KeyStore keys = keysOf("old");
        keys.setCertificateEntry("issuer", storeOf("new").getCertificate("new"));
        declare("own", save(keys), setting);
        assertThatThrownBy(() -> client("https://secure.test", "ssl.bundle=own", "interceptors=absent"))
                .hasMessageContainingAll("curfew.clients.api.ssl.bundle", "'own'", where, why)
                .hasMessageContaining("curfew.clients.api.interceptors")
                .hasMessageNotContaining(PASSWORD);
    }

    @Test
    void mutualTlsReusesConnectionsAndReloadsWithoutAFailedCall() throws Exception {
        Server server = naming("old", "new");
        supply(Certificates.bundle("old", "server"));
        CurfewClient api = client(server, "ssl.bundle=own");
        assertThat(Stream.generate(() -> seen(api)).limit(5)).containsOnly("CN=old");
        assertThat(server.connections()).isOne();

        assertThat(inParallel(4, thread -> {
                    for (int i = 0; i < 50; i++) {
                        if (thread == 0 && i == 10) {
                            context.getBean(SslBundleRegistry.class)
                                    .updateBundle("own", Certificates.bundle("new", "server"));
                        }
                        api.post("/").send();
                    }
                    return seen(api);
                }))
                .startsWith("CN=new");
    }

    @Test
    void aFileThatIsReplacedReachesTheNextCalls() throws Exception {
        Path keys = save(keysOf("old"));
        declare("own", keys, "reload-on-update=true");
        properties("spring.ssl.bundle.watch.file.quiet-period=50ms");
        CurfewClient api = client(naming("old", "new"), "ssl.bundle=own");
        assertThat(seen(api)).isEqualTo("CN=old");
        Files.move(save(keysOf("new")), keys, ATOMIC_MOVE);
        eventually(() -> assertThat(seen(api)).isEqualTo("CN=new"));
    }

    @Test
    void anUpdateThatDoesNotOpenLeavesTheLastGoodOneInUse() throws Exception {
        supply(Certificates.bundle("old", "server"));
        CurfewClient api = client(naming("old", "new"), "ssl.bundle=own");
        SslBundleRegistry registry = context.getBean(SslBundleRegistry.class);
        SslBundle locked = SslBundle.of(SslStoreBundle.of(keysOf("new"), "wrong", null));
        assertThatThrownBy(() -> registry.updateBundle("own", locked)).hasMessageContainingAll("'own'", "bad key");
        assertThat(seen(api)).isEqualTo("CN=old");
        registry.updateBundle("own", Certificates.bundle("new", "server"));
        assertThat(seen(api)).isEqualTo("CN=new");
    }

    @Test
    void anUpdateWhileTheFirstClientLoadsTheBundleIsNotLost() throws Exception {
        SslBundle old = Certificates.bundle("old", "server");
        SslBundle next = Certificates.bundle("new", "server");
        DefaultSslBundleRegistry registry = new DefaultSslBundleRegistry();
        Thread update = new Thread(() -> registry.updateBundle("own", next));
        SslBundle slow = mock(SslBundle.class, delegatesTo(old));
        doAnswer(call -> {
                    update.start();
                    eventually(() -> assertThat(update.getState()).isIn(Thread.State.BLOCKED, Thread.State.TERMINATED));
                    return old.createSslContext();
                })
                .when(slow)
                .createSslContext();
        registry.registerBundle("own", slow);
        bean("sslBundleRegistry", DefaultSslBundleRegistry.class, registry);
        CurfewClient api = client(naming("old", "new"), "ssl.bundle=own");
        update.join();
        assertThat(seen(api)).isEqualTo("CN=new");
    }

    @Test
    void aBundleThatNoClientCouldUseHoldsUpNoUpdateAndWorksOnceMended() throws Exception {
        SslBundle locked = SslBundle.of(SslStoreBundle.of(keysOf("old"), "wrong", null));
        supply(locked);
        Map<String, String> settings = Map.of("base-url", naming("new").url(), "ssl.bundle", "own");
        CurfewClients clients = start();
        assertThatThrownBy(() -> clients.create("api", settings)).hasMessageContainingAll("'own'", "bad key");

        DefaultSslBundleRegistry registry = context.getBean(DefaultSslBundleRegistry.class);
        List<SslBundle> heardByOthers = new ArrayList<>();
        registry.addBundleUpdateHandler("own", heardByOthers::add);
        registry.updateBundle("own", locked);
        assertThat(heardByOthers).containsExactly(locked);

        registry.updateBundle("own", Certificates.bundle("new", "server"));
        assertThat(seen(clients.create("api", settings))).isEqualTo("CN=new");
    }

    @Test
    void aPemBundleTakesAnAliasToo() throws Exception {
        KeyStore keys = storeOf("new");
        String prefix = "spring.ssl.bundle.pem.own.";
        properties(
                prefix + "key.alias=Shop",
                prefix + "keystore.certificate="
                        + pem("CERTIFICATE", keys.getCertificate("new").getEncoded()),
                prefix + "keystore.private-key="
                        + pem(
                                "PRIVATE KEY",
                                keys.getKey("new", PASSWORD.toCharArray()).getEncoded()),
                prefix + "truststore.certificate="
                        + pem(
                                "CERTIFICATE",
                                storeOf("server").getCertificate("server").getEncoded()));
        assertThat(seen(client(naming("new"), "ssl.bundle=own"))).isEqualTo("CN=new");
    }

    private static String pem(String label, byte[] content) {
        return "-----BEGIN " + label + "-----\n" + Base64.getMimeEncoder().encodeToString(content) + "\n-----END "
                + label + "-----";
    }

    private static String seen(CurfewClient client) {
        return client.get("/").fetch(String.class);
    }

    /** Answers with the subject of the client's certificate, which must be one of those given. */
    private Server naming(String... trusted) throws IOException, GeneralSecurityException {
        SSLServerSocket listener =
                (SSLServerSocket) SslBundle.of(SslStoreBundle.of(storeOf("server"), PASSWORD, keysOf(trusted)))
                        .createSslContext()
                        .getServerSocketFactory()
                        .createServerSocket();
        listener.setNeedClientAuth(true);
        return closing(new Server(listener))
                .serve(request -> request.reply(
                        200,
                        ((SSLSocket) request.socket())
                                .getSession()
                                .getPeerPrincipal()
                                .getName()));
    }

    private void supply(SslBundle bundle) {
        bean("registrar", SslBundleRegistrar.class, registry -> registry.registerBundle("own", bundle));
    }

    private void declare(String name, Path keys, String... settings) {
        String prefix = "spring.ssl.bundle.jks." + name + ".";
        properties(
                prefix + "keystore.location=" + keys.toUri(),
                prefix + "keystore.password=" + PASSWORD,
                prefix + "truststore.location=" + Certificates.store("server").toUri(),
                prefix + "truststore.password=" + PASSWORD);
        for (String setting : settings) {
            properties(prefix + setting);
        }
    }

    private Path save(KeyStore keys) throws IOException, GeneralSecurityException {
        Path file = Files.createTempFile(folder, "keys", ".p12");
        try (OutputStream out = Files.newOutputStream(file)) {
            keys.store(out, PASSWORD.toCharArray());
        }
        return file;
    }

    private static KeyStore keysOf(String... names) throws IOException, GeneralSecurityException {
        KeyStore all = KeyStore.getInstance("PKCS12");
        all.load(null, null);
        KeyStore.PasswordProtection password = new KeyStore.PasswordProtection(PASSWORD.toCharArray());
        for (String name : names) {
            all.setEntry(name, storeOf(name).getEntry(name, password), password);
        }
        return all;
    }

    private static KeyStore storeOf(String name) {
        return Certificates.bundle(name, name).getStores().getKeyStore();
    }
}
