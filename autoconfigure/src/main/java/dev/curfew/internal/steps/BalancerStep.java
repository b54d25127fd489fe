package dev.curfew.internal.steps;

import dev.curfew.NetworkException;
import dev.curfew.Phase;
import dev.curfew.RawResponse;
import dev.curfew.Request;
import dev.curfew.internal.call.Scope;
import dev.curfew.internal.call.Step;
import dev.curfew.internal.call.Workers;
import dev.curfew.internal.host.Application;
import dev.curfew.internal.http.Instance;
import dev.curfew.internal.http.Origin;
import java.net.URI;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ThreadPoolExecutor;
import org.springframework.cloud.client.ServiceInstance;
import org.springframework.cloud.client.loadbalancer.LoadBalancerClient;
import org.springframework.cloud.client.loadbalancer.ServiceInstanceChooser;

/** Sends each attempt at an {@code lb://} URL to the instance that Spring Cloud LoadBalancer chooses. */
public final class BalancerStep implements Step {

    private final ServiceInstanceChooser chooser;
    private final ThreadPoolExecutor threads;

    public BalancerStep(Application application, Workers workers) {
        this.chooser = application.find(LoadBalancerClient.class).orElseThrow();
        this.threads = workers.newBalancerPool();
    }

    @Override
    public RawResponse run(Request request, Scope scope, Next next) {
        URI uri = request.uri();
        if (!"lb".equals(uri.getScheme())) {
            return next.proceed(request, scope);
        }
        Instance instance = new Instance(uri.getRawAuthority(), originOf(choose(uri.getRawAuthority(), scope)));
        RawResponse response = next.proceed(instance.receive(request), scope);
        // To the steps further out, the instance is the service: its 401 is the service's.
        URI answered = response.uri();
        return answered == null ? response : response.withUri(instance.asServices(answered));
    }

    private static Origin originOf(ServiceInstance instance) {
        String scheme = instance.isSecure() ? "https" : "http";
        return new Origin(
                scheme,
                instance.getHost().replaceAll("[\\[\\]]", ""),
                instance.getPort() > 0 ? instance.getPort() : Origin.defaultPort(scheme));
    }

    /** Choosing may block on a discovery server, so it runs where the deadline can leave it. */
    private ServiceInstance choose(String service, Scope scope) {
        CompletableFuture<ServiceInstance> choice = new CompletableFuture<>();
        Runnable task = () -> {
            try {
                choice.complete(chooser.choose(service));
            } catch (Throwable e) {
                choice.completeExceptionally(e);
            }
        };
        threads.execute(task);
        Throwable cause = null;
        try {
            ServiceInstance instance = scope.await(choice, Phase.DNS);
            if (instance != null) {
                return instance;
            }
        } catch (ExecutionException e) {
            cause = e.getCause();
        } finally {
            if (!choice.isDone()) {
                threads.remove(task); // or an outage would queue one for every call
            }
        }
        throw new NetworkException(
                scope.info(),
                "the load balancer has no instance of '" + service + "'. Check that it is registered.",
                cause);
    }
}
