package dev.curfew.internal.bridge;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.curfew.RawResponse;
import dev.curfew.Request;
import dev.curfew.internal.host.Application;
import dev.curfew.internal.http.Origin;
import dev.curfew.internal.http.Urls;
import io.micrometer.common.KeyValue;
import io.micrometer.observation.Observation;
import io.micrometer.observation.ObservationRegistry;
import java.io.OutputStream;
import java.net.URI;
import java.util.List;
import java.util.Map;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;
import org.springframework.http.client.AbstractClientHttpRequest;
import org.springframework.http.client.ClientHttpResponse;
import org.springframework.http.client.observation.ClientHttpObservationDocumentation;
import org.springframework.http.client.observation.ClientRequestObservationContext;
import org.springframework.http.client.observation.ClientRequestObservationConvention;
import org.springframework.http.client.observation.DefaultClientRequestObservationConvention;

/** Observes a client's calls as RestClient's are, so that the same dashboards, conventions and tracers apply. */
public final class Observer {

    private final ObservationRegistry registry;
    private final @Nullable ClientRequestObservationConvention custom;
    private final Convention standard;
    private final TagLimit paths;

    public Observer(ObservationRegistry registry, Application application, TagLimit paths) {
        this.registry = registry;
        this.custom = application.find(ClientRequestObservationConvention.class).orElse(null);
        this.standard = new Convention(requireNonNullElse(
                application.property("management.observations.http.client.requests.name"), "http.client.requests"));
        this.paths = paths;
    }

    /** Starts an observation under the thread's current one, or returns null if nothing would come of it. */
    public @Nullable Watch start(Request request, @Nullable String template) {
        if (registry.isNoop()) {
            return null;
        }
        URI uri = request.uri();
        Carrier carrier =
                new Carrier(request.method(), Urls.hasNothingToMask(uri.toString()) ? uri : URI.create(Urls.mask(uri)));
        ClientRequestObservationContext context = new ClientRequestObservationContext(carrier);
        if (template != null) {
            context.setUriTemplate(Urls.mask(template).split("\\?", 2)[0]);
            if (!paths.admits(standard.path(context))) {
                context.setUriTemplate("/other");
            }
        }
        return new Watch(
                ClientHttpObservationDocumentation.HTTP_CLIENT_EXCHANGES
                        .observation(custom, standard, () -> context, registry)
                        .start(),
                context,
                carrier);
    }

    /** Spring's convention, with a bound on the hosts. */
    private static final class Convention extends DefaultClientRequestObservationConvention {

        private final TagLimit hosts = TagLimit.ofHosts();

        Convention(String name) {
            super(name);
        }

        /** The {@code uri} tag, which is the template without its origin. */
        String path(ClientRequestObservationContext context) {
            return uri(context).getValue();
        }

        @Override
        protected KeyValue clientName(ClientRequestObservationContext context) {
            String host =
                    Origin.of(requireNonNull(context.getCarrier()).getURI()).host();
            return KeyValue.of("client.name", hosts.admits(host) ? host : "other");
        }
    }

    /** The observation of one call. */
    public static final class Watch {

        private final Observation observation;
        private final ClientRequestObservationContext context;
        private final Carrier carrier;

        private Watch(Observation observation, ClientRequestObservationContext context, Carrier carrier) {
            this.observation = observation;
            this.context = context;
            this.carrier = carrier;
        }

        public Observation.Scope open() {
            return observation.openScope();
        }

        public Request withTraceHeaders(Request request) {
            Request traced = request;
            for (Map.Entry<String, List<String>> header : carrier.getHeaders().headerSet()) {
                try {
                    traced = traced.withHeader(header.getKey(), String.join(",", header.getValue()));
                } catch (IllegalArgumentException e) {
                    // Not dropped, since the server would then act without the tenant or user that it names.
                    throw new IllegalArgumentException(
                            "The tracer set a header that cannot be sent, most likely from baggage. " + e.getMessage(),
                            e);
                }
            }
            return traced;
        }

        /** A status of zero means that there was no answer. */
        public void stop(int status, @Nullable Throwable failure) {
            if (status != 0) {
                context.setResponse(new BridgedResponse(RawResponse.of(status)));
            }
            if (failure != null) {
                guarded(() -> observation.error(failure));
            }
            guarded(observation::stop);
        }

        /** The server may have acted by now, so a faulty handler or convention must not cost the caller its outcome. */
        private static void guarded(Runnable report) {
            try {
                report.run();
            } catch (Throwable e) {
                LogFactory.getLog(Observer.class).warn("An observation's handler or convention failed", e);
            }
        }
    }

    /** What conventions read and tracers write to. Its URL is masked, since it ends up in traces. */
    private static final class Carrier extends AbstractClientHttpRequest {

        private final HttpMethod method;
        private final URI uri;

        Carrier(HttpMethod method, URI uri) {
            this.method = method;
            this.uri = uri;
        }

        @Override
        public HttpMethod getMethod() {
            return method;
        }

        @Override
        public URI getURI() {
            return uri;
        }

        @Override
        protected OutputStream getBodyInternal(HttpHeaders headers) {
            return OutputStream.nullOutputStream();
        }

        @Override
        protected ClientHttpResponse executeInternal(HttpHeaders headers) {
            throw new UnsupportedOperationException("This request only describes a call");
        }
    }
}
