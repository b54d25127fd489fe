package dev.curfew.internal.steps;

import dev.curfew.NetworkException;
import dev.curfew.Phase;
import dev.curfew.RawResponse;
import dev.curfew.Request;
import dev.curfew.internal.call.Ambient;
import dev.curfew.internal.call.Scope;
import dev.curfew.internal.call.Step;
import dev.curfew.internal.call.Workers;
import dev.curfew.internal.host.Application;
import dev.curfew.internal.http.Instance;
import dev.curfew.internal.http.Origin;
import io.micrometer.observation.ObservationRegistry;
import java.net.URI;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ThreadPoolExecutor;
import org.springframework.cloud.client.ServiceInstance;
import org.springframework.cloud.client.loadbalancer.LoadBalancerClient;
import org.springframework.cloud.client.loadbalancer.ServiceInstanceChooser;

/** Sends each attempt at an {@code lb://} URL to the instance that Spring Cloud LoadBalancer chooses. */
public final class BalancerStep implements Step {

    /** A bound, because the instance to avoid may be the only one, or the one that a cookie names. */
    private static final int MAX_CHOICES = 3;

    private final ServiceInstanceChooser chooser;
    private final BalancerRequests requests;
    private final ObservationRegistry observations;
    private final ThreadPoolExecutor threads;

    public BalancerStep(Application application, Workers workers, ObservationRegistry observations) {
        this.chooser = application.find(LoadBalancerClient.class).orElseThrow();
        this.requests = new BalancerRequests(application);
        this.observations = observations;
        this.threads = workers.newBalancerPool();
    }

    @Override
    public RawResponse run(Request request, Scope scope, Next next) {
        URI uri = request.uri();
        if (!"lb".equals(uri.getScheme())) {
            return next.proceed(request, scope);
        }
        Instance instance = new Instance(uri.getRawAuthority(), choose(request, scope));
        scope.call().setInstance(instance.origin());
        RawResponse response = next.proceed(instance.receive(request), scope);
        // To the steps further out, the instance is the service: its 401 is the service's.
        URI answered = response.uri();
        return answered == null ? response : response.withUri(instance.asServices(answered));
    }

    private static Origin originOf(ServiceInstance instance) {
        String scheme = instance.isSecure() || "https".equalsIgnoreCase(instance.getScheme()) ? "https" : "http";
        return new Origin(
                scheme,
                instance.getHost().replaceAll("[\\[\\]]", ""),
                instance.getPort() > 0 ? instance.getPort() : Origin.defaultPort(scheme));
    }

    /** Choosing may block on a discovery server, so it runs where the deadline can leave it. */
    private Origin choose(Request request, Scope scope) {
        String service = request.uri().getRawAuthority();
        CompletableFuture<Optional<Origin>> choice = new CompletableFuture<>();
        // Without the deadline, since the instances that a choice discovers are cached for other callers.
        Ambient ambient = Ambient.captureWithoutDeadline(observations);
        Runnable task =
                () -> ambient.run(() -> choice.complete(ask(service, request, scope)), choice::completeExceptionally);
        threads.execute(task);
        try {
            return scope.await(choice, Phase.DNS)
                    .orElseThrow(() -> new NetworkException(
                            scope.info(),
                            "the load balancer has no instance of '" + service + "'. Check that it is registered.",
                            null));
        } catch (ExecutionException e) {
            throw new NetworkException(
                    scope.info(),
                    "the load balancer failed to choose an instance of '" + service + "'. See the cause.",
                    e.getCause());
        } finally {
            if (!choice.isDone()) {
                threads.remove(task); // or an outage would queue one for every call
            }
        }
    }

    /**
     * All calls share a round robin's turns, so a retry or a hedge is often given the instance that it has just had.
     * Asking again at once leaves other calls little time to take the next turn.
     */
    private Optional<Origin> ask(String service, Request request, Scope scope) {
        var described = requests.describe(request, service);
        Origin before = scope.call().instance();
        for (int choices = 1; ; choices++) {
            ServiceInstance instance = chooser.choose(service, described);
            if (instance == null) {
                return Optional.empty();
            }
            Origin chosen = originOf(instance);
            if (!chosen.equals(before) || choices == MAX_CHOICES || scope.isAborted()) {
                return Optional.of(chosen);
            }
        }
    }
}
