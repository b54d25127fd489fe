package dev.curfew.internal.client;

import dev.curfew.BodyTransformer;
import dev.curfew.Interceptor;
import dev.curfew.internal.bridge.Observer;
import dev.curfew.internal.bridge.SpringInterceptor;
import dev.curfew.internal.host.Application;
import dev.curfew.internal.host.Once;
import dev.curfew.internal.settings.ClientSpec;
import dev.curfew.internal.steps.InterceptorStep;
import io.micrometer.observation.ObservationRegistry;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.http.client.ClientHttpRequestInterceptor;

/**
 * A client joined to the application's beans.
 *
 * @param beans the interceptors that are beans, without those added at run time
 * @param complete false while one of the beans is still being created, so that the wiring must be done again
 */
record Wiring(
        Parts parts,
        List<InterceptorStep> beans,
        List<BodyTransformer> transformers,
        @Nullable Observer observer,
        boolean complete) {

    static Wiring of(ClientSpec spec, Parts parts, Shared shared, boolean internal) {
        if (internal) {
            return new Wiring(parts, List.of(), List.of(), null, true);
        }
        Application application = shared.application();
        Application.Beans<Interceptor> interceptors = application.beansFor(spec.name(), Interceptor.class);
        Application.Beans<BodyTransformer> transformers = application.beansFor(spec.name(), BodyTransformer.class);
        List<InterceptorStep> steps = new ArrayList<>();
        interceptors.found().forEach(each -> steps.add(new InterceptorStep(each.name(), each.bean())));
        for (String name : spec.settings().interceptors()) {
            steps.add(new InterceptorStep(
                    name,
                    new SpringInterceptor(
                            new Once<>(() -> application.bean(name, ClientHttpRequestInterceptor.class)))));
        }
        return new Wiring(
                parts,
                steps,
                transformers.found().stream().map(Application.Named::bean).toList(),
                ObservationRegistry.NOOP.equals(parts.observations)
                        ? null
                        : new Observer(
                                parts.observations, application, shared.paths().get()),
                interceptors.complete() && transformers.complete());
    }
}
