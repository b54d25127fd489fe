package dev.curfew.auth;

import static org.assertj.core.api.Assertions.assertThat;

import dev.curfew.CurfewClient;
import dev.curfew.support.MapStore;
import dev.curfew.support.Rig;
import java.time.Instant;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Keys and entries that users have stored. Every later release must find and open them. */
class StoreKeysTest extends Rig {

    private static final String START = "{\"version\":1,\"savedAt\":\"2026-12-21T10:00:00Z\"";

    private final MapStore store = new MapStore();

    @BeforeEach
    void storeAndSource() {
        bean("mine", TokenStore.class, store);
        bean("login", TokenSource.class, previous -> Token.of(previous == null ? "first" : "later"));
        properties("curfew.defaults.auth.store.bean=mine");
    }

    private Token tokenOf(CurfewClient api) {
        api.get("/").send();
        return context.getBean(Tokens.class).current("api").orElseThrow();
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "token-url=http://id.test/token scopes=b,a params.audience=x | cb13acfa9c84453b4c3e9db0f786d3b6",
                "issuer-uri=http://id.test | d40275164d5cf62a46479c2f0dc9e284"
            })
    void theKeyOfClientCredentials(String settings, String key) {
        String[] oauth2 = Stream.of((settings + " client-id=shop client-secret=s").split(" "))
                .map(setting -> "auth.oauth2." + setting)
                .toArray(String[]::new);
        client(okServer(), oauth2);
        context.getBean(Tokens.class).set("api", Token.of("login"));
        assertThat(store.entries).containsOnlyKeys(key);
    }

    @ParameterizedTest
    @CsvSource({"spring.application.name=shop, shop.login", "other=x, application.login"})
    void theKeyOfTheApplicationsOwnSource(String property, String key) {
        properties(property);
        store.entries.put(key, START + ",\"accessToken\":\"stored\",\"refreshToken\":null,\"expiresAt\":null}");
        assertThat(tokenOf(client(okServer(), "auth.token-source=login"))).isEqualTo(Token.of("stored"));
    }

    @Test
    void anEntryOpensWhole() {
        store.entries.put(
                "application.login",
                START + ",\"accessToken\":\"a\",\"refreshToken\":\"r\",\"expiresAt\":\"2126-01-01T00:00:00Z\"}");
        assertThat(tokenOf(client(okServer(), "auth.token-source=login")))
                .isEqualTo(Token.of("a").withRefreshToken("r").withExpiresAt(Instant.parse("2126-01-01T00:00:00Z")));
    }

    @Test
    void soDoesALogout() {
        store.entries.put("application.login", START + "}");
        assertThat(tokenOf(client(okServer(), "auth.token-source=login"))).isEqualTo(Token.of("first"));
    }
}
