package dev.curfew.auth;

import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.BeforeEach;
import org.springframework.context.ApplicationListener;

/** Clients whose token source counts its fetches, and an API that accepts one token. */
abstract class SourceRig extends Rig {

    final AtomicInteger fetches = new AtomicInteger();
    final List<Object> events = new CopyOnWriteArrayList<>();
    volatile TokenSource source = previous -> Token.of("t" + fetches.get());
    volatile String valid = "Bearer t1";

    Server api() {
        return server(request -> request.reply(
                valid.equals(request.header("Authorization")) ? 200 : 401, "" + request.header("Authorization")));
    }

    static TokenRefreshedEvent refreshedTo(String token) {
        return refreshedTo(Token.of(token));
    }

    static TokenRefreshedEvent refreshedTo(Token token) {
        return new TokenRefreshedEvent(Set.of("api"), token);
    }

    static TokenRefreshFailedEvent failedWith(Throwable cause) {
        return new TokenRefreshFailedEvent(Set.of("api"), cause);
    }

    @BeforeEach
    void source() {
        bean("source", TokenSource.class, previous -> {
            fetches.incrementAndGet();
            return source.fetch(previous);
        });
        properties("curfew.defaults.auth.token-source=source");
        setUp(application -> application.addApplicationListener(ApplicationListener.forPayload(events::add)));
    }
}
