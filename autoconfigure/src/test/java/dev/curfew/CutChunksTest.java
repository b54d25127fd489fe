package dev.curfew;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import java.io.IOException;
import java.io.InputStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A chunked body is whole once its last chunk has come, and not before (RFC 9112, section 8). */
class CutChunksTest extends Rig {

    private static final String HEAD = "HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\nConnection: close\r\n";

    /** Some servers pad their sizes, so that each begins like the last. */
    private static final String CHUNKS = "0003\r\none\r\n0003;a=b\r\ntwo\r\n0000\r\n";

    private static final String BODY = CHUNKS + "Trailing: header\r\n\r\n";

    /** Closes after as much of the body as the path says. */
    private CurfewClient cutting(boolean tls) {
        Server server = listen(tls).serve(request -> {
            request.write(HEAD + "\r\n"
                    + BODY.substring(0, Integer.parseInt(request.target().substring(1))));
            request.socket().close();
        });
        return tls ? client(server, "ssl.bundle=test") : client(server);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aCutAnywhereBeforeTheEndOfTheLastChunkIsAnError(boolean tls) throws IOException {
        CurfewClient api = cutting(tls);
        for (int sent = 0; sent < CHUNKS.length(); sent++) {
            assertThat(failure(NetworkException.class, api.get("/" + sent)))
                    .hasMessageContainingAll("cut short", "The status was 200.");
            try (InputStream body = api.get("/" + sent).stream().body()) {
                assertThatThrownBy(body::readAllBytes).isInstanceOf(NetworkException.class);
            }
        }
        assertAllGivenBack(api);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aCutAfterItLosesNothing(boolean tls) throws IOException {
        CurfewClient api = cutting(tls);
        for (int sent = CHUNKS.length(); sent <= BODY.length(); sent++) {
            assertThat(api.get("/" + sent).fetch(String.class)).isEqualTo("onetwo");
            try (InputStream body = api.get("/" + sent).stream().body()) {
                assertThat(body).hasBinaryContent("onetwo".getBytes(UTF_8));
            }
        }
        assertAllGivenBack(api);
    }

    @ParameterizedTest
    @ValueSource(strings = {"cache.max-size=1MB", "coalesce=true", "hedge-after=5s"})
    void aCutInAPaddedSizeIsRetriedAndNotKept(String feature) {
        Server server = server(request -> {
            request.write(
                    HEAD + "Cache-Control: max-age=60\r\n\r\n" + (request.number() == 1 ? "0003\r\none\r\n00" : BODY));
            request.socket().close();
        });
        CurfewClient api = client(server, "retry.max-retries=1", feature);
        assertThat(api.get("/").fetch(String.class)).isEqualTo("onetwo");
        assertThat(server.count()).isEqualTo(2);
        assertThat(api.get("/").fetch(String.class)).isEqualTo("onetwo");
    }
}
