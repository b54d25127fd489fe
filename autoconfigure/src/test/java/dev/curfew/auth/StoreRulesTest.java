package dev.curfew.auth;

import static dev.curfew.support.Waits.awaitLatch;
import static dev.curfew.support.Waits.eventually;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.curfew.CurfewClient;
import dev.curfew.Registration;
import dev.curfew.TokenRefreshException;
import dev.curfew.support.MapStore;
import dev.curfew.support.Server;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.time.Instant;
import java.util.concurrent.CountDownLatch;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What a refresh takes from a store, and what it leaves there. */
class StoreRulesTest extends SourceRig {

    private MapStore store = new MapStore();

    private CurfewClient instance(Server server, String... settings) {
        properties("curfew.defaults.auth.store.bean=mine", "curfew.defaults.auth.store.key=k");
        bean("mine", TokenStore.class, store);
        return client(server, settings);
    }

    private static String entry(String token, Instant expiry) {
        return """
                {"version":1,"savedAt":"2026-12-21T10:00:00Z","accessToken":"%s","refreshToken":"kept","expiresAt":"%s"}""".formatted(token, expiry);
    }

    @Test
    void anExpiredEntryIsNotSentButItsRefreshTokenIsUsed() {
        store.entries.put("k", entry("expired", Instant.EPOCH));
        source = previous -> Token.of("from-" + previous.refreshToken());
        Server server = okServer();
        instance(server).get("/").send();
        assertThat(server.requests())
                .extracting(request -> request.header("Authorization"))
                .containsExactly("Bearer from-kept");
    }

    @Test
    void aTokenThatIsStoredJustBeforeTheLockIsGrantedSavesTheRefreshAndItsEvent() {
        store = new MapStore() {
            @Override
            public Registration tryLock(String key, Duration lease) {
                entries.putIfAbsent(key, entry("theirs", Instant.now().plusSeconds(600)));
                return super.tryLock(key, lease);
            }
        };
        valid = "Bearer theirs";
        CurfewClient api = instance(api());
        assertThat(api.get("/").fetch(String.class)).isEqualTo(valid);
        assertThat(fetches).hasValue(0);

        // Events come in order, so any for the stored token would precede this refresh's.
        Token own = Token.of("own").withRefreshToken("next");
        source = previous -> own;
        valid = "Bearer own";
        api.get("/").send();
        eventually(() -> assertThat(events).containsExactly(refreshedTo(own)));
    }

    @Test
    void aLockThatIsNeverFreeIsNamed() {
        store = new MapStore() {
            @Override
            public Registration tryLock(String key, Duration lease) {
                return null;
            }
        };
        assertThat(failure(
                        TokenRefreshException.class,
                        instance(api(), "auth.store.lease=200ms").get("/")))
                .hasMessageContaining("stayed locked for twice auth.store.lease");
        assertThat(fetches).hasValue(0);
    }

    @Test
    void anotherInstancesLogoutIsNotUndoneByARefreshUnderWay() {
        String logout = "{\"version\":1,\"savedAt\":\"2026-12-21T10:00:00Z\"}";
        source = previous -> {
            store.entries.put("k", logout);
            return Token.of("t1");
        };
        assertThat(failure(TokenRefreshException.class, instance(api()).get("/")))
                .hasMessageContaining("cleared or replaced during the refresh");
        assertThat(store.entries).containsEntry("k", logout);
    }

    @Test
    void aLoginThatMeetsAnotherWriteIsStoredAfterIt() {
        store = new MapStore() {
            @Override
            public boolean replace(String key, String expected, String value) {
                entries.putIfAbsent(key, entry("theirs", Instant.EPOCH));
                return super.replace(key, expected, value);
            }
        };
        instance(api());
        context.getBean(Tokens.class).set("api", Token.of("login"));
        assertThat(store.entries.get("k")).contains("login");
    }

    @Test
    void shutdownStoresATokenThatCouldNotBeStoredBefore() {
        store.full = true;
        source = previous -> Token.of("t1").withRefreshToken("only-copy");
        failure(TokenRefreshException.class, instance(api()).get("/"));
        store.full = false;
        context.close();
        assertThat(store.entries.get("k")).contains("only-copy");
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aHandedOverTokenIsStoredUnlessTheStoreHasANewerOne(boolean newer) {
        CountDownLatch unlocked = new CountDownLatch(1);
        store = new MapStore() {
            @Override
            public Registration tryLock(String key, Duration lease) {
                return unlocked::countDown;
            }
        };
        CurfewClient api = instance(
                server(request -> request.reply(200, "", "X-Next: handed")), "auth.refresh.response-header=X-Next");
        context.getBean(Tokens.class).set("api", Token.of("login").withRefreshToken("kept"));
        if (newer) {
            store.entries.put("k", entry("theirs", Instant.now().plusSeconds(600)));
        }
        api.get("/").send();
        awaitLatch(unlocked);
        assertThat(store.entries.get("k")).contains(newer ? "theirs" : "handed", "kept");
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aLinkStaysALinkEvenBeforeItsFileExists(boolean exists, @TempDir Path home) throws IOException {
        Path file = Files.createDirectory(home.resolve("volume")).resolve("tokens.json");
        if (exists) {
            Files.createFile(file);
        }
        Path link = Files.createSymbolicLink(home.resolve("link"), Path.of("volume/tokens.json"));
        client(api(), "auth.store.path=" + link).get("/").send();
        assertThat(link).isSymbolicLink();
        assertThat(file).content().contains("t1");
        assertThat(Files.getPosixFilePermissions(file.resolveSibling("tokens.json.lock")))
                .isEqualTo(PosixFilePermissions.fromString("rw-------"));
    }

    @Test
    void theFilesDirectoryMayBeALinkToo(@TempDir Path home) throws IOException {
        Path volume = Files.createDirectory(home.resolve("volume"));
        Path link = Files.createSymbolicLink(home.resolve("state"), volume);
        client(api(), "auth.store.path=" + link.resolve("tokens.json")).get("/").send();
        assertThat(volume.resolve("tokens.json")).content().contains("t1");
    }

    @Test
    void aLockFileThatIsCutAtAnyByteStillLocksAndKeepsItsWholeLeases(@TempDir Path home) throws IOException {
        String whole = "other=99999999999999 holder\n";
        String torn = "caf\\u00E9=1 holder\n";
        Path lock = home.resolve("tokens.json.lock");
        Path file = home.resolve("tokens.json");
        for (int length = 0; length < torn.length(); length++) {
            Files.deleteIfExists(file);
            Files.writeString(lock, whole + torn.substring(0, length));
            assertThat(client(okServer(), "auth.store.path=" + file, "auth.store.key=caf\u00e9")
                            .get("/")
                            .fetch(Book.class))
                    .isEqualTo(DUNE);
            assertThat(file).content(UTF_8).contains("accessToken");
            assertThat(lock).content().contains(whole.strip());
        }
    }

    @Test
    void aLoopOfLinksIsAClearError(@TempDir Path home) throws IOException {
        Path loop = Files.createSymbolicLink(home.resolve("loop"), Path.of("loop"));
        client(api(), "auth.store.path=" + loop);
        assertThatThrownBy(() -> context.getBean(Tokens.class).set("api", Token.of("t")))
                .hasMessageContainingAll("loop", "symbolic links");
    }

    @Test
    void aClientCanOptOutOfTheDefaultFile(@TempDir Path home) {
        properties("curfew.defaults.auth.store.path=" + home.resolve("tokens.json"));
        client(api(), "auth.store.type=memory").get("/").send();
        assertThat(home).isEmptyDirectory();
    }

    @Test
    void aStoresOwnMessageIsOnlyInTheCause() {
        store = new MapStore() {
            @Override
            public String load(String key) {
                throw new IllegalStateException("cannot log in with hunter2");
            }
        };
        assertThat(failure(TokenRefreshException.class, instance(api()).get("/")))
                .hasMessageContaining("cannot be read")
                .hasMessageNotContaining("hunter2")
                .hasRootCauseMessage("cannot log in with hunter2");
    }

    @Test
    void aTokenThatExpiredBeforeItCouldBeStoredIsNotSent() {
        source = previous -> previous == null
                ? Token.of("expired").withExpiresAt(Instant.EPOCH).withRefreshToken("rotated")
                : Token.of("from-" + previous.refreshToken());
        Server server = okServer();
        CurfewClient api = instance(server);
        store.full = true;
        failure(TokenRefreshException.class, api.get("/"));
        store.full = false;
        api.get("/").send();
        assertThat(server.requests())
                .extracting(request -> request.header("Authorization"))
                .containsExactly("Bearer from-rotated");
    }
}
