package dev.curfew.internal.client;

import static java.util.Objects.requireNonNull;

import dev.curfew.CurfewClient;
import dev.curfew.Interceptor;
import dev.curfew.ParamsSerializer;
import dev.curfew.Registration;
import dev.curfew.internal.body.Converters;
import dev.curfew.internal.body.Decoder;
import dev.curfew.internal.body.Encoder;
import dev.curfew.internal.body.Envelopes;
import dev.curfew.internal.body.Flattener;
import dev.curfew.internal.body.Pairs;
import dev.curfew.internal.engine.Engine;
import dev.curfew.internal.settings.ClientSettings;
import dev.curfew.internal.settings.ClientSpec;
import dev.curfew.internal.settings.InvalidSettingsException;
import dev.curfew.internal.steps.InterceptorStep;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One named client, which its derived clients share. It asks for no bean until the application has started or a call
 * is made, so that any bean may inject it.
 */
final class ClientCore {

    final ClientSpec spec;
    final Shared shared;
    final Converters converters;
    final Flattener flattener;
    final Pairs pairs;
    final Encoder encoder;
    final Decoder decoder;
    final InFlight inFlight = new InFlight();

    private final boolean internal;
    private final Envelopes envelopes;
    private final DefaultClient client;
    private final AtomicReference<@Nullable Parts> parts = new AtomicReference<>();
    private final List<InterceptorStep> added = new ArrayList<>(); // guarded by this, as are changes to ready
    private volatile @Nullable Ready ready;

    /** What a call needs, as of the moment that it is sent. */
    record Ready(Wiring wiring, Pipeline pipeline) {}

    /** An {@code internal} client carries token requests, and runs none of the application's interceptors. */
    ClientCore(ClientSpec spec, Shared shared, boolean internal) {
        ClientSettings settings = spec.settings();
        this.converters =
                new Converters(shared.application()::converters, settings.json().naming());
        this.spec = spec;
        this.shared = shared;
        this.internal = internal;
        this.flattener = new Flattener(converters::mapper);
        this.pairs = new Pairs(settings.params(), shared.late(settings.params().serializer(), ParamsSerializer.class));
        this.encoder = new Encoder(converters, flattener, pairs);
        this.envelopes = new Envelopes(converters::mapper, settings.envelope());
        this.decoder = new Decoder(converters, envelopes);
        this.client = new DefaultClient(this, Defaults.of(settings), null);
    }

    DefaultClient client() {
        return client;
    }

    /** Joins the client to its beans, and checks what only they can tell. */
    void prepare() {
        if (spec.settings().json().naming() != null) {
            InvalidSettingsException.throwIfAny(converters.otherJson().stream()
                    .map(converter -> spec.problem(
                            "json.naming",
                            "this needs Jackson 3, but the application's JSON is written by " + converter
                                    + ". Remove the setting, and name the properties by that library's means."))
                    .toList());
        }
        ready();
    }

    Ready ready() {
        Ready current = ready;
        if (current != null && current.wiring().complete()) {
            return current;
        }
        Wiring wiring = Wiring.of(spec, parts(), shared, internal);
        synchronized (this) {
            return assemble(wiring);
        }
    }

    Parts parts() {
        if (parts.get() == null) {
            // No lock, since this asks for beans. A thread that loses to another, or to a removal, closes what it made.
            Parts made = new Parts(spec, shared, internal, inFlight::size, envelopes);
            if (parts.compareAndSet(null, made) && !inFlight.drained().isDone()) {
                made.meters.watch(this::stats);
            } else {
                made.close();
            }
        }
        return requireNonNull(parts.get());
    }

    private Ready assemble(Wiring wiring) {
        Ready assembled = new Ready(
                wiring,
                new Pipeline(
                        spec.name(),
                        wiring.parts(),
                        Stream.concat(wiring.beans().stream(), added.stream()).toList()));
        ready = assembled;
        return assembled;
    }

    Registration intercept(Interceptor interceptor) {
        InterceptorStep step = new InterceptorStep(interceptor.getClass().getName(), interceptor);
        change(() -> added.add(step));
        return () -> change(() -> added.remove(step));
    }

    private synchronized void change(Runnable change) {
        change.run();
        Ready current = ready;
        if (current != null) {
            assemble(current.wiring());
        }
    }

    CurfewClient.Stats stats() {
        Parts made = parts.get();
        Engine.PoolCounts pool = made == null ? Engine.PoolCounts.NONE : made.engine.counts();
        return new Counts(inFlight.size(), pool.leased(), pool.pending(), pool.idle());
    }

    /** Rejects new calls. Those in flight go on. */
    void stopAccepting() {
        inFlight.stopAccepting();
        Optional.ofNullable(parts.get()).ifPresent(made -> made.meters.close());
    }

    /** Gives up the client's part in its token, without blocking. */
    void leaveToken() {
        Optional.ofNullable(parts.get()).ifPresent(Parts::leaveToken);
    }

    /** Cancels what is left, and frees the connections. */
    void close() {
        inFlight.close();
        inFlight.cancel(send -> true, "the client was closed");
        Optional.ofNullable(parts.get()).ifPresent(Parts::close);
    }

    private record Counts(int inFlight, int leased, int pending, int idle) implements CurfewClient.Stats {}
}
