package dev.curfew.auth;

import static dev.curfew.support.Waits.awaitLatch;
import static dev.curfew.support.Waits.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.curfew.CurfewClient;
import dev.curfew.CurfewClients;
import dev.curfew.TokenRefreshException;
import dev.curfew.support.Identity;
import dev.curfew.support.MapStore;
import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** What a client that is removed and created again takes from its predecessor: the token, and not the settings. */
class ReplacedClientsTest extends Rig {

    private static final String ROTATING = "oauth2.refresh-token=r0";

    private final Identity identity = new Identity();
    private final Server tokens = server(identity::token);
    private final Server upstream = server(identity::api);
    private final MapStore store = new MapStore();
    private CurfewClients clients;

    @BeforeEach
    void application() {
        bean("mine", TokenStore.class, store);
        clients = start(
                "curfew.shutdown-grace-period=20s",
                "curfew.defaults.base-url=" + upstream.url(),
                "curfew.defaults.auth.oauth2.token-url=" + tokens.url(),
                "curfew.defaults.auth.oauth2.client-id=shop",
                "curfew.defaults.auth.oauth2.client-authentication=form");
    }

    private CurfewClient create(String name, String... auth) {
        Map<String, String> settings = new HashMap<>();
        for (String pair : auth) {
            String[] parts = pair.split("=", 2);
            settings.put("auth." + parts[0], parts[1]);
        }
        return clients.create(name, settings);
    }

    private CurfewClient replace(String... auth) {
        clients.remove("api");
        return create("api", auth);
    }

    private String refreshedBy(CurfewClient client) {
        identity.revoke();
        return client.get("/").fetch(String.class);
    }

    @Test
    void aRotatedTokenIsRefreshedWithTheNewSecretAtTheNewEndpoint() {
        Server moved = server(identity::token);
        create("api", ROTATING, "oauth2.client-secret=old").get("/").send();

        CurfewClient api = replace(ROTATING, "oauth2.client-secret=new", "oauth2.token-url=" + moved.url());

        assertThat(api.get("/").fetch(String.class)).isEqualTo("Bearer a1");
        assertThat(refreshedBy(api)).isEqualTo("Bearer a2");
        assertThat(tokens.count()).isOne();
        assertThat(moved.last().text()).contains("refresh_token=r1", "client_secret=new");
        eventually(() -> assertThat(tokens.openConnections()).isZero());
    }

    @Test
    void theOldestClientThatIsLeftSuppliesTheSecret() {
        create("a", ROTATING, "oauth2.client-secret=a");
        create("b", ROTATING, "oauth2.client-secret=b");
        CurfewClient last = create("c", ROTATING, "oauth2.client-secret=c");
        refreshedBy(last);
        assertThat(tokens.last().text()).contains("client_secret=a");

        clients.remove("a");

        refreshedBy(last);
        assertThat(tokens.last().text()).contains("client_secret=b");
    }

    @Test
    void aRefreshUnderWayEndsWithTheOldSecretAndServesTheNewClientToo() {
        CountDownLatch replaced = new CountDownLatch(1);
        CountDownLatch asked = identity.holdUntil(replaced);
        CompletableFuture<String> old =
                create("api", ROTATING, "oauth2.client-secret=old").get("/").fetchAsync(String.class);
        awaitLatch(asked);

        CurfewClient api = replace(ROTATING, "oauth2.client-secret=new");
        replaced.countDown();

        assertThat(api.get("/").fetch(String.class)).isEqualTo(old.join()).isEqualTo("Bearer a1");
        eventually(() -> {
            refreshedBy(api);
            assertThat(tokens.last().text()).contains("client_secret=new");
        });
    }

    @Test
    void aTokenThatCanBeHadAgainEndsWithItsIdleClientAtOnce() {
        for (int i = 1; i <= 20; i++) {
            CurfewClient api = replace("oauth2.client-secret=s", "store.bean=mine", "store.key=k" + i);
            assertThat(api.get("/").fetch(String.class)).isEqualTo("Bearer a" + i);
        }
        assertThat(store.entries).hasSize(20);
    }

    @Test
    void aRotatedTokenThatCouldNotBeStoredOutlivesItsClient() {
        store.full = true;
        failure(
                TokenRefreshException.class,
                create("api", ROTATING, "store.bean=mine").get("/"));
        eventually(() -> assertThat(Thread.getAllStackTraces().values())
                .as("the refresh has ended, and so does not hold the token")
                .noneMatch(stack -> Arrays.toString(stack).contains("TokenKeeper")));
        clients.remove("api");
        store.full = false;

        assertThat(create("api", ROTATING, "store.bean=mine").get("/").fetch(String.class))
                .isEqualTo("Bearer a1");
    }

    @Test
    void aRotatedTokenIsNotLeftBehindForAnotherStore() {
        create("api", ROTATING).get("/").send();
        assertThatThrownBy(() -> replace(ROTATING, "store.bean=mine"))
                .hasMessageContainingAll("takes over the token of a removed client", "kept in memory", "'mine'");
        assertThat(refreshedBy(create("api", ROTATING))).isEqualTo("Bearer a2");
    }
}
