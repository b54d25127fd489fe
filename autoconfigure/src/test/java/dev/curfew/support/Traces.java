package dev.curfew.support;

import brave.Tracing;
import brave.handler.MutableSpan;
import brave.handler.SpanHandler;
import brave.propagation.Propagation;
import brave.propagation.TraceContext;
import io.micrometer.observation.ObservationHandler;
import io.micrometer.observation.ObservationRegistry;
import io.micrometer.tracing.Tracer;
import io.micrometer.tracing.brave.bridge.BraveCurrentTraceContext;
import io.micrometer.tracing.brave.bridge.BravePropagator;
import io.micrometer.tracing.brave.bridge.BraveTracer;
import io.micrometer.tracing.handler.DefaultTracingObservationHandler;
import io.micrometer.tracing.handler.PropagatingSenderTracingObservationHandler;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;

/** Traces a registry's observations with Brave, and keeps the spans that end. */
public final class Traces implements AutoCloseable {

    private final List<MutableSpan> spans = new CopyOnWriteArrayList<>();
    private final Tracing tracing;
    private final Tracer tracer;

    public Traces(ObservationRegistry observations, Propagation.Factory propagation) {
        tracing = Tracing.newBuilder()
                .localIp("127.0.0.1")
                .propagationFactory(propagation)
                .addSpanHandler(new SpanHandler() {
                    @Override
                    public boolean end(TraceContext trace, MutableSpan span, Cause cause) {
                        return spans.add(span);
                    }
                })
                .build();
        tracer = new BraveTracer(tracing.tracer(), new BraveCurrentTraceContext(tracing.currentTraceContext()));
        observations
                .observationConfig()
                .observationHandler(new ObservationHandler.FirstMatchingCompositeObservationHandler(
                        new PropagatingSenderTracingObservationHandler<>(tracer, new BravePropagator(tracing)),
                        new DefaultTracingObservationHandler(tracer)));
    }

    public Tracer tracer() {
        return tracer;
    }

    public List<MutableSpan> spans() {
        return spans;
    }

    @Override
    public void close() {
        tracing.close();
    }
}
