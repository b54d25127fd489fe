package dev.curfew.internal.resilience;

import dev.curfew.RawResponse;
import dev.curfew.Request;
import dev.curfew.internal.call.Scope;
import dev.curfew.internal.call.Step;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A step that admits attempts. It holds the steps after it that wait, for a permit or a token, because an admission from
 * before such a wait must be confirmed after it.
 */
abstract class Gate implements Step {

    private final @Nullable Step waiting;

    Gate(@Nullable Step waiting) {
        this.waiting = waiting;
    }

    /** Sends an admitted attempt on. {@code confirm} runs before each send, a replay's too, and throws to refuse it. */
    final RawResponse pass(Request request, Scope scope, Runnable confirm, Next next) {
        if (waiting == null) {
            return next.proceed(request, scope);
        }
        return waiting.run(request, scope, (ready, inner) -> {
            confirm.run();
            return next.proceed(ready, inner);
        });
    }

    @Override
    public final List<String> names() {
        return waiting == null
                ? List.of(name())
                : Stream.concat(Stream.of(name()), waiting.names().stream()).toList();
    }
}
