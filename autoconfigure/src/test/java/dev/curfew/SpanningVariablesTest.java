package dev.curfew;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import java.net.URI;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.service.annotation.GetExchange;

/** A {@code {*name}} takes a value with slashes, such as a file's path or an object's key. */
final class SpanningVariablesTest extends Rig {

    interface Folder {
        @GetExchange("/files/{id:\\d+}/{*rest}")
        void read(@PathVariable int id, @PathVariable String rest);
    }

    private final Server server = okServer();

    private String target(Call call) {
        call.send();
        return server.last().target();
    }

    @Test
    void slashesStayAndAllElseIsEncoded() {
        CurfewClient api = client(server);
        assertThat(target(api.get("/files/{*path}", "a b/é%2F/c?d#e;f\\g")))
                .isEqualTo("/files/a%20b/%C3%A9%252F/c%3Fd%23e%3Bf%5Cg");
        assertThat(target(api.get("/{bucket}/{*key}", "a/b", "c/d"))).isEqualTo("/a%2Fb/c/d");
        assertThat(target(api.get("/{*key}?v={v}", Map.of("key", "a/b", "v", "c/d"))))
                .isEqualTo("/a/b?v=c%2Fd");
        assertThat(target(api.get("{*name}:cancel", "projects/7"))).isEqualTo("/projects/7:cancel");
        assertThat(target(api.get("/{*path}/raw", "a/b"))).isEqualTo("/a/b/raw");
    }

    @Test
    void aLeadingSlashIsNotDoubledAndATrailingOneStays() {
        CurfewClient api = client(server);
        assertThat(target(api.get("/files/{*path}", "/a/b"))).isEqualTo("/files/a/b");
        assertThat(target(api.get("/files/{*path}", "a/"))).isEqualTo("/files/a/");
        assertThat(target(api.get("/files/{*path}?list", "a/"))).isEqualTo("/files/a/?list");
    }

    @Test
    void aValueCannotNameAnotherResource() {
        CurfewClient api = client(server);
        for (String value : List.of("", "/", "//a", "a//", "a//b", ".", "..", "../a", "a/./b", "a/..", "a/../")) {
            assertThatIllegalArgumentException()
                    .as(value)
                    .isThrownBy(() -> api.get("/files/{*path}", value))
                    .withMessageContainingAll("another resource", "{*path}");
        }
        assertThatIllegalArgumentException()
                .isThrownBy(() -> api.get("/{*path}/raw", "a/"))
                .withMessageContaining("another resource");
        assertThatIllegalArgumentException()
                .isThrownBy(() -> api.get("{*path}", server.url() + "/a"))
                .withMessageContaining("another resource");
    }

    @Test
    void itMustStartASegmentOfThePath() {
        CurfewClient api = client(server);
        for (String template : List.of("/files{*path}", server.url() + "{*path}", "/files?in=/{*path}")) {
            assertThatIllegalArgumentException()
                    .as(template)
                    .isThrownBy(() -> api.get(template, "/a"))
                    .withMessageContainingAll("{*path}", "start of a segment");
        }
    }

    @Test
    void anyValueArrivesAsItIsOrIsRefused() {
        CurfewClient api = client(server);
        List<String> pieces = List.of("/", "/", ".", "..", "a", "é", "%2e", "%2F", "?", "#", "\\", ";", " ", "{b}");
        Random random = new Random(7);
        for (int i = 0; i < 300; i++) {
            String value = random.ints(random.nextInt(7), 0, pieces.size())
                    .mapToObj(pieces::get)
                    .collect(Collectors.joining());
            String path = "/files" + (value.startsWith("/") ? "" : "/") + value;
            if (path.equals("/files/") || path.contains("//") || path.matches(".*/\\.\\.?(/.*)?")) {
                assertThatIllegalArgumentException().as(value).isThrownBy(() -> api.get("/files/{*path}", value));
            } else {
                assertThat(URI.create(target(api.get("/files/{*path}", value))).getPath())
                        .isEqualTo(path);
            }
        }
        assertThat(server.count()).as("the values that were sent").isBetween(100, 280);
    }

    @Test
    void anInterfaceTakesWhatAControllerIsGiven() {
        client(server).service(Folder.class).read(7, "/a b/c");
        assertThat(server.targets()).containsExactly("/files/7/a%20b/c");
    }

    @Test
    void anotherKindOfPlaceholderIsToldWhatWorks() {
        CurfewClient api = client(server);
        for (String template : List.of("/files/{+path}", "/files/{path:.+}", "/files/{*}")) {
            assertThatIllegalArgumentException()
                    .isThrownBy(() -> api.get(template, "a/b"))
                    .withMessageContainingAll("0 placeholders", "{name}", "{*name}");
        }
    }

    @Test
    void anotherKindOfPlaceholderIsRefusedWithAMapToo() {
        CurfewClient api = client(server);
        for (String other : List.of("{+p}", "{p:.+}", "{p*}", "{p,q}", "{/p}", "{;p}", "{#p}", "{?p,q}", "?a{&p}")) {
            assertThatIllegalArgumentException()
                    .as(other)
                    .isThrownBy(() -> api.get("/{dir}/x" + other, Map.of("dir", "a", "p", "b")))
                    .withMessageContainingAll("variable 'p'", "{name}", "{*name}");
        }
    }

    @Test
    void bracesThatOnlyLookLikeAPlaceholderStayText() {
        CurfewClient api = client(server);
        Map<String, Integer> id = Map.of("id", 7);
        assertThat(target(api.get("/{id:{id}}", id))).isEqualTo("/%7Bid:7%7D");
        assertThat(target(api.get("/a?sort={id:1}", id))).isEqualTo("/a?sort=%7Bid:1%7D");
        assertThat(target(api.get("/{other:1}", id))).isEqualTo("/%7Bother:1%7D");
    }
}
