package dev.curfew.internal.steps;

import dev.curfew.Request;
import dev.curfew.internal.host.Application;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.cloud.client.loadbalancer.DefaultRequest;
import org.springframework.cloud.client.loadbalancer.LoadBalancerProperties;
import org.springframework.cloud.client.loadbalancer.RequestData;
import org.springframework.cloud.client.loadbalancer.RequestDataContext;
import org.springframework.cloud.client.loadbalancer.reactive.ReactiveLoadBalancer;
import org.springframework.http.HttpHeaders;
import org.springframework.util.LinkedMultiValueMap;
import org.springframework.util.MultiValueMap;

/** Describes a request as Spring Cloud's own clients do, for balancers that choose by hint, cookie or version. */
final class BalancerRequests {

    private static final String DEFAULT_HINT = "default";

    private final ReactiveLoadBalancer.@Nullable Factory<?> balancers;

    BalancerRequests(Application application) {
        balancers = application.find(ReactiveLoadBalancer.Factory.class).orElse(null);
    }

    DefaultRequest<RequestDataContext> describe(Request request, String service) {
        HttpHeaders headers = request.headers();
        RequestData data = new RequestData(
                request.method(), request.uri(), headers, cookiesIn(headers), new HashMap<>(request.attributes()));
        return new DefaultRequest<>(new RequestDataContext(data, hintFor(service)));
    }

    private String hintFor(String service) {
        LoadBalancerProperties properties = balancers == null ? null : balancers.getProperties(service);
        Map<String, String> hints = properties == null ? Map.of() : properties.getHint();
        return hints.getOrDefault(service, hints.getOrDefault(DEFAULT_HINT, DEFAULT_HINT));
    }

    /** Spring Cloud's own parser takes a line for one cookie. */
    private static MultiValueMap<String, String> cookiesIn(HttpHeaders headers) {
        MultiValueMap<String, String> cookies = new LinkedMultiValueMap<>();
        headers.getOrEmpty(HttpHeaders.COOKIE).stream()
                .map(CookieStep::pairsIn)
                .flatMap(List::stream)
                .map(pair -> pair.split("=", 2))
                .filter(parts -> parts.length == 2)
                .forEach(parts -> cookies.add(parts[0], parts[1]));
        return cookies;
    }
}
