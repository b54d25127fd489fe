package dev.curfew;

import static dev.curfew.support.Waits.eventually;
import static dev.curfew.support.Waits.failureOf;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import dev.curfew.support.Conversation;
import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What a derived client keeps of its parent. */
class DerivedClientsTest extends Rig {

    private final Server server = okServer();

    @Test
    void aMethodsHeadersAreKeptUnlessTheyAreOverridden() {
        client(server, "method-headers.post.X-Kept=parent", "method-headers.post.X-Mode=parent")
                .derive(it -> it.header("x-mode", "child"))
                .post("/")
                .send();
        assertThat(Stream.of("X-Kept", "X-Mode").map(server.last()::header)).containsExactly("parent", "child");
    }

    @ParameterizedTest
    @CsvSource({"admin, /v1/admin/a?v=1", "admin?w=2, /v1/admin/a?w=2"})
    void aRelativeBaseKeepsTheQueryUnlessItHasOne(String base, String target) {
        client(server.url() + "/v1?v=1")
                .derive(it -> it.baseUrl(base))
                .get("/a")
                .send();
        assertThat(server.targets()).containsExactly(target);
    }

    @Test
    void aClientWithoutABaseKeepsItsHeadersAtTheOneItIsGiven() {
        client("", "headers.X-Key=k")
                .derive(it -> it.baseUrl(server.url()))
                .get("/")
                .send();
        assertThat(server.last().header("X-Key")).isEqualTo("k");
    }

    @Test
    void harmlessHeadersGoToAnotherOrigin() {
        client(okServer(), "headers.Accept-Language=de")
                .derive(it -> it.baseUrl(server.url()))
                .get("/")
                .send();
        assertThat(server.last().header("Accept-Language")).isEqualTo("de");
    }

    @Test
    void aMistakeIsRefusedWhereItIsMade() {
        CurfewClient api = client("");
        assertThatIllegalArgumentException()
                .isThrownBy(() -> api.derive(it -> it.baseUrl("/v2")))
                .withMessageContaining("no base-url to join it to");
        assertThatIllegalArgumentException()
                .isThrownBy(() -> api.derive(it -> it.header("X", "a\nb")))
                .withMessageContaining("line break");
    }

    @Test
    void cancelAllReachesDescendantsAndNoParentOrSibling() {
        Server silent = server(Conversation::hang);
        CurfewClient parent = client(silent);
        CurfewClient child = parent.derive(it -> {});
        List<CompletableFuture<Response<Void>>> calls = Stream.of(
                        child, child.derive(it -> {}), parent, parent.derive(it -> {}))
                .map(client -> client.get("/").sendAsync())
                .toList();
        eventually(() -> assertThat(silent.count()).isEqualTo(4));
        child.cancelAll("the child's");
        parent.cancelAll("the parent's");
        assertThat(calls)
                .map(call -> ((CallCancelledException) failureOf(call)).reason())
                .containsExactly("the child's", "the child's", "the parent's", "the parent's");
    }
}
