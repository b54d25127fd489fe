package dev.curfew.auth;

import static org.assertj.core.api.Assertions.assertThat;

import dev.curfew.CurfewClient;
import dev.curfew.TokenRefreshException;
import dev.curfew.support.MapStore;
import io.lettuce.core.ReadFrom;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.data.redis.connection.RedisStaticMasterReplicaConfiguration;
import org.springframework.data.redis.connection.lettuce.LettuceClientConfiguration;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;

/** A store that shows an older entry, from a replica or a snapshot, must not have its refresh token spent again. */
class StaleStoreTest extends StoreRig {

    private final MapStore store = new MapStore();

    @BeforeEach
    void rotatingTokens() {
        bean("mine", TokenStore.class, store);
        useIssuer("refresh-token=r0");
        properties("curfew.defaults.auth.store.key=k");
    }

    private CurfewClient instance() {
        return client(upstream, "auth.store.bean=mine");
    }

    private static String sentBy(CurfewClient client) {
        return client.get("/").fetch(String.class);
    }

    private String afterARevocation(CurfewClient client) {
        identity.revoke();
        return sentBy(client);
    }

    @Test
    void anApplicationThatReadsFromRedisReplicasStillGetsTheNewestToken(@TempDir Path home) throws IOException {
        Redis primary = closing(new Redis(home));
        Redis cutOff = closing(new Redis(
                home, "--replicaof", "127.0.0.1", "" + URI.create(refusingUrl()).getPort()));
        RedisStaticMasterReplicaConfiguration nodes =
                new RedisStaticMasterReplicaConfiguration("127.0.0.1", primary.port()).node("127.0.0.1", cutOff.port());
        LettuceConnectionFactory connections = new LettuceConnectionFactory(
                nodes,
                LettuceClientConfiguration.builder().readFrom(ReadFrom.REPLICA).build());
        connections.start();
        useRedis(connections);

        CurfewClient first = client(upstream, "auth.store.type=redis");
        CurfewClient second = client(upstream, "auth.store.type=redis");
        assertThat(sentBy(first)).isEqualTo("Bearer a1");
        assertThat(afterARevocation(second)).isEqualTo("Bearer a2");
        assertThat(afterARevocation(first)).isEqualTo("Bearer a3");
        assertThat(tokens.count()).isEqualTo(3);
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void anInstanceMendsAStoreThatHasGoneBack(boolean wroteTheNewest) {
        CurfewClient writer = instance();
        CurfewClient reader = instance();
        sentBy(writer);
        sentBy(reader);
        Map<String, String> snapshot = Map.copyOf(store.entries);
        afterARevocation(writer);
        sentBy(reader);

        store.entries.putAll(snapshot);
        assertThat(afterARevocation(wroteTheNewest ? writer : reader)).isEqualTo("Bearer a3");
        assertThat(sentBy(wroteTheNewest ? reader : writer)).isEqualTo("Bearer a3");
        assertThat(tokens.count()).isEqualTo(3);
    }

    @Test
    void soItDoesIfTheOlderEntryHadExpiredBeforeItStarted() {
        String expired = """
                {"version":1,"savedAt":"2020-01-01T00:00:00Z","accessToken":"a0","refreshToken":"r0","expiresAt":"2020-01-01T01:00:00Z"}""";
        store.entries.put("k", expired);
        CurfewClient api = instance();
        sentBy(api);
        store.entries.put("k", expired);
        assertThat(afterARevocation(api)).isEqualTo("Bearer a2");
    }

    @Test
    void aStoreThatGoesBackDuringARefreshGetsItsToken() {
        CurfewClient api = instance();
        sentBy(api);
        Map<String, String> snapshot = Map.copyOf(store.entries);
        afterARevocation(api);
        identity.beforeIssuing = () -> store.entries.putAll(snapshot);
        assertThat(afterARevocation(api)).isEqualTo("Bearer a3");
        assertThat(store.entries.get("k")).contains("\"r3\"");
    }

    @Test
    void aStoreThatHasGoneBackDoesNotUndoALogout() {
        CurfewClient api = instance();
        sentBy(api);
        Map<String, String> snapshot = Map.copyOf(store.entries);
        context.getBean(Tokens.class).clear("api");
        store.entries.putAll(snapshot);
        assertThat(failure(TokenRefreshException.class, api.get("/"))).hasMessageContaining("invalid_grant");
        assertThat(upstream.count()).isOne();
    }

    @Test
    void anEarlierTokenThatTheApplicationSetsAgainIsNews() {
        CurfewClient api = instance();
        sentBy(api);
        Tokens ofThis = context.getBean(Tokens.class);
        Token earlier = ofThis.current("api").orElseThrow();
        ofThis.clear("api");
        instance();
        context.getBean(Tokens.class).set("api", earlier);
        assertThat(sentBy(api)).isEqualTo("Bearer a1");
    }
}
