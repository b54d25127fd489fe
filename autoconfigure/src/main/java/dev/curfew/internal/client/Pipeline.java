package dev.curfew.internal.client;

import dev.curfew.RawResponse;
import dev.curfew.Registration;
import dev.curfew.Request;
import dev.curfew.internal.call.Ambient;
import dev.curfew.internal.call.Scope;
import dev.curfew.internal.call.Step;
import dev.curfew.internal.http.BytesBody;
import dev.curfew.internal.resilience.HedgeStep;
import dev.curfew.internal.resilience.RetryStep;
import dev.curfew.internal.settings.ClientSettings;
import dev.curfew.internal.steps.AttemptStep;
import dev.curfew.internal.steps.CookieStep;
import dev.curfew.internal.steps.InterceptorStep;
import dev.curfew.internal.steps.LoggingStep;
import dev.curfew.internal.steps.OriginStep;
import dev.curfew.internal.steps.RedirectStep;
import dev.curfew.internal.steps.TransferStep;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** A client's chain with one set of interceptors. It never changes, so a call keeps the chain that it started with. */
final class Pipeline {

    private final List<Step> usual;
    private final Step.Next plain;
    private final Step.Next retrying;
    private final boolean intercepted;

    /** Whether a request meets neither the application's code, which may keep it, nor a thread that may outlast it. */
    private final boolean confined;

    Pipeline(String client, Parts parts, List<InterceptorStep> interceptors) {
        ClientSettings settings = parts.settings;
        boolean retries = settings.retry().maxRetries() > 0
                || settings.retry().idempotencyKey()
                || !settings.hedgeAfter().isZero();
        usual = steps(client, parts, interceptors, retries);
        plain = link(usual, parts.transport);
        retrying = retries ? plain : link(steps(client, parts, interceptors, true), parts.transport);
        intercepted = !interceptors.isEmpty();
        confined = !intercepted
                && parts.transport.equals(parts.engine)
                && settings.retry().predicate() == null
                && settings.hedgeAfter().isZero();
    }

    /** The way of a call, from the outside in. A step that is switched off is null here, and not in the chain. */
    private static List<Step> steps(String client, Parts parts, List<InterceptorStep> interceptors, boolean retries) {
        ClientSettings settings = parts.settings;
        List<InterceptorStep> perAttempt =
                interceptors.stream().filter(InterceptorStep::runsPerAttempt).toList();
        List<@Nullable Step> steps = new ArrayList<>();

        steps.addAll(interceptors.stream()
                .filter(interceptor -> !interceptor.runsPerAttempt())
                .toList());
        steps.add(perAttempt.isEmpty() ? parts.coalescing : null);
        steps.add(retries ? new RetryStep(parts.retryPolicy, parts.budget, parts.meters) : null);
        steps.add(
                settings.hedgeAfter().isZero()
                        ? null
                        : new HedgeStep(
                                settings.hedgeAfter(),
                                parts.retryPolicy,
                                parts.budget,
                                parts.meters,
                                parts.observations));
        steps.add(parts.admission);
        steps.add(new AttemptStep(settings.deadlineHeader(), retries || parts.breaker != null));
        steps.addAll(perAttempt);
        // An attempt interceptor may add credentials, so requests can be compared only after it.
        steps.add(perAttempt.isEmpty() ? null : parts.coalescing);
        steps.add(new OriginStep(settings.allowAbsoluteUrls()));
        steps.add(parts.balancer);
        steps.add(
                settings.maxRedirects() == 0
                        ? null
                        : new RedirectStep(settings.maxRedirects(), settings.allowInsecureRedirects()));
        steps.add(parts.cookies == null ? null : new CookieStep(parts.cookies, settings.cookies()));
        steps.add(
                settings.logging().level() == ClientSettings.Level.NONE
                        ? null
                        : new LoggingStep(client, settings.logging()));
        steps.add(new TransferStep(settings.maxRequestSize(), settings.decompress()));
        steps.add(parts.cache);

        return steps.stream().filter(Objects::nonNull).toList();
    }

    private static Step.Next link(List<Step> steps, Step.Next transport) {
        if (steps.isEmpty()) {
            return transport;
        }
        Step first = steps.getFirst();
        Step.Next rest = link(steps.subList(1, steps.size()), transport);
        return (request, scope) -> first.run(request, scope, rest);
    }

    RawResponse proceed(Request request, Scope scope) {
        try (Registration marked = intercepted ? Ambient.intercepted() : null) {
            return run(request, scope);
        }
    }

    private RawResponse run(Request request, Scope scope) {
        Step.Next chain = scope.options().retries() > 0 ? retrying : plain;
        if (!(request.body() instanceof BytesBody body)) {
            return chain.proceed(request, scope);
        }
        if (!confined) {
            body.keep();
        }
        RawResponse response = chain.proceed(request, scope);
        body.giveBack();
        return response;
    }

    List<String> names() {
        return usual.stream().flatMap(step -> step.names().stream()).toList();
    }
}
