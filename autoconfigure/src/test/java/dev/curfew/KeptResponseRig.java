package dev.curfew;

import static org.assertj.core.api.Assertions.assertThat;

import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import java.util.stream.Stream;

/** For tests that begin with a response in the cache. */
abstract class KeptResponseRig extends Rig {

    static final String STANDS_IN = "Cache-Control: max-age=0, stale-if-error=600";

    CurfewClient api;
    Server server;

    /** Fills the cache with "old", tagged v1. Every later request goes to {@code later}. */
    void keep(String headers, Server.Handler later, String... settings) {
        server = server(request -> {
            if (request.number() == 1) {
                request.reply(200, "old", "ETag: \"v1\"", headers);
            } else {
                later.handle(request);
            }
        });
        keepFrom(server, settings);
    }

    /** The same, from a server of the test's own whose first answer is "old". */
    void keepFrom(Server origin, String... settings) {
        Stream<String> cache = Stream.of("cache.enabled=true", "cache.max-entry-size=1KB");
        api = client(origin, Stream.concat(cache, Stream.of(settings)).toArray(String[]::new));
        assertThat(api.get("/").fetch(String.class)).isEqualTo("old");
    }
}
