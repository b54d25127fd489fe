package dev.curfew.internal.client;

import dev.curfew.internal.auth.Keepers;
import dev.curfew.internal.bridge.TagLimit;
import dev.curfew.internal.call.Workers;
import dev.curfew.internal.engine.Engine;
import dev.curfew.internal.host.Application;
import dev.curfew.internal.host.Once;
import dev.curfew.internal.net.Lookups;
import java.util.Set;
import java.util.concurrent.Executor;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * What all the clients of one application have in common.
 *
 * @param engines those that are open, also for token endpoints
 * @param paths those that have a tag of their own in observations
 * @param async where asynchronous calls run
 */
record Shared(
        Application application,
        Workers workers,
        Lookups lookups,
        Keepers keepers,
        Bundles bundles,
        Set<Engine> engines,
        Supplier<TagLimit> paths,
        Supplier<Executor> async) {

    /** A bean that is not looked up until it is needed, since it may itself need the client. Null if it has no name. */
    <T> @Nullable Supplier<T> late(@Nullable String name, Class<T> type) {
        return name == null ? null : new Once<>(() -> application.bean(name, type));
    }
}
