package dev.curfew.internal.steps;

import static java.util.Objects.requireNonNull;

import dev.curfew.Chain;
import dev.curfew.Interceptor;
import dev.curfew.Phase;
import dev.curfew.RawResponse;
import dev.curfew.Request;
import dev.curfew.internal.call.Scope;
import dev.curfew.internal.call.Step;
import java.time.Duration;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Runs one of the application's interceptors. */
public final class InterceptorStep implements Step {

    private final String name;
    private final Interceptor interceptor;

    public InterceptorStep(String name, Interceptor interceptor) {
        this.name = name;
        this.interceptor = interceptor;
    }

    public boolean runsPerAttempt() {
        return interceptor.runsPerAttempt();
    }

    @Override
    public String name() {
        return "interceptor " + name;
    }

    @Override
    public RawResponse run(Request request, Scope scope, Next next) {
        scope.enter(Phase.APPLICATION);
        Rest rest = new Rest(scope, next);
        RawResponse response;
        try {
            response = interceptor.intercept(AsSent.of(request), rest);
        } catch (Throwable e) {
            rest.closeLast();
            throw e;
        }
        if (response == null) {
            throw new IllegalStateException("Interceptor " + name + " returned null for " + scope.info()
                    + "; return chain.proceed(request) or a RawResponse");
        }
        return response;
    }

    private static final class Rest implements Chain {

        private final Scope scope;
        private final Next next;
        private @Nullable RawResponse last;

        Rest(Scope scope, Next next) {
            this.scope = scope;
            this.next = next;
        }

        @Override
        public RawResponse proceed(Request request) {
            closeLast(); // or a pool of one would wait for itself
            try {
                last = next.proceed(requireNonNull(request, "request"), scope);
                return last;
            } finally {
                scope.enter(Phase.APPLICATION);
            }
        }

        void closeLast() {
            if (last != null) {
                last.close();
            }
        }

        @Override
        public String clientName() {
            return scope.options().client();
        }

        @Override
        public Optional<Duration> remaining() {
            return scope.call().remaining();
        }

        @Override
        public int attempts() {
            return scope.call().attempts();
        }
    }
}
