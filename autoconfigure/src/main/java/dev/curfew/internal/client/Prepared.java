package dev.curfew.internal.client;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.curfew.BodyTransformer;
import dev.curfew.Request;
import dev.curfew.internal.body.Encoded;
import dev.curfew.internal.body.OneShot;
import dev.curfew.internal.bridge.BridgedRequest;
import dev.curfew.internal.call.CallOptions;
import dev.curfew.internal.http.HeaderRules;
import dev.curfew.internal.http.Origin;
import dev.curfew.internal.http.SingleUseBody;
import dev.curfew.internal.http.Url;
import dev.curfew.internal.http.Urls;
import dev.curfew.internal.settings.ClientSettings;
import dev.curfew.internal.steps.Codings;
import java.net.URI;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpHeaders;
import org.springframework.util.LinkedCaseInsensitiveMap;

/**
 * A draft joined with its client's defaults, with the body encoded.
 *
 * @param streams the caller's streams, to close when the call ends
 */
record Prepared(Request request, CallOptions options, List<OneShot> streams) {

    static Prepared of(
            DefaultClient client, Draft draft, CallOptions.Reading reading, List<BodyTransformer> transformers) {
        Defaults defaults = client.defaults;
        Url url = url(client, draft);
        Request request = defaults.prototype(draft.method).withUri(url.toUri());
        if (reading == CallOptions.Reading.STREAM) {
            request = Codings.forStream(request);
        }
        Map<String, String> own = draft.headers.isEmpty() && draft.target.userInfo() == null
                ? Map.of()
                : new LinkedCaseInsensitiveMap<>(4, Locale.ROOT);
        if (url.userInfo() != null && (!draft.skipAuth || draft.target.userInfo() != null)) {
            request = request.withHeader(HttpHeaders.AUTHORIZATION, url.authorization());
        }
        if (draft.target.userInfo() != null) {
            own.put(HttpHeaders.AUTHORIZATION, requireNonNull(draft.target.authorization()));
        }
        for (Map.Entry<String, @Nullable String> header : draft.headers.entrySet()) {
            request = request.withHeader(header.getKey(), header.getValue());
            if (header.getValue() != null) {
                own.put(header.getKey(), header.getValue());
            }
        }
        for (Map.Entry<String, Object> attribute : draft.attributes.entrySet()) {
            request = request.withAttribute(attribute.getKey(), attribute.getValue());
        }
        CallOptions options = options(client, draft, request.uri(), reading, own);
        if (draft.payload == null) {
            // A default content type describes bodies, and some servers refuse it on a request that has none.
            return new Prepared(
                    own.containsKey(HttpHeaders.CONTENT_TYPE)
                            ? request
                            : request.withHeader(HttpHeaders.CONTENT_TYPE, null),
                    options,
                    List.of());
        }
        Encoded encoded = client.core.encoder.encode(
                draft.payload,
                transformers,
                request.header(HttpHeaders.CONTENT_TYPE),
                HeaderRules.contentLength(own.get(HttpHeaders.CONTENT_LENGTH)));
        return new Prepared(withBody(request, encoded), options, encoded.streams());
    }

    private static Request withBody(Request bare, Encoded encoded) {
        Request request = bare.withBody(SingleUseBody.guard(encoded.body()))
                .withHeader(HttpHeaders.CONTENT_TYPE, encoded.contentType());
        for (Map.Entry<String, List<String>> header : encoded.headers().headerSet()) {
            if (request.header(header.getKey()) == null) {
                request = request.withAddedHeader(header.getKey(), String.join(", ", header.getValue()));
            }
        }
        return request;
    }

    private static Url url(DefaultClient client, Draft draft) {
        Url base = client.defaults.base();
        Url target = draft.target;
        if (target.isAbsolute()) {
            boolean foreign = base != null && !Origin.of(target.toUri()).equals(client.defaults.home());
            String userInfo =
                    target.userInfo() != null || foreign || base == null ? target.userInfo() : base.userInfo();
            return new Url(
                    target.root(),
                    userInfo,
                    target.path(),
                    query(client, draft, foreign ? List.of() : client.defaults.query()));
        }
        if (base == null) {
            throw new IllegalArgumentException(
                    "'" + Urls.maskUnusable(requireNonNullElse(draft.template, target.toString()))
                            + "' is not an absolute URL, and client '" + client.name()
                            + "' has no base-url. Set curfew.clients." + client.name() + ".base-url.");
        }
        return new Url(
                base.root(),
                base.userInfo(),
                base.joinPath(target.path()),
                query(client, draft, client.defaults.query()));
    }

    /** The defaults that the call does not replace, then the path's own query, then the call's parameters. */
    private static @Nullable String query(DefaultClient client, Draft draft, List<String> defaults) {
        if (defaults.isEmpty() && draft.query.isEmpty()) {
            return draft.target.query();
        }
        List<String> pairs = new ArrayList<>(Urls.split(draft.target.query()));
        pairs.addAll(client.core.pairs.encode(draft.query, UTF_8));
        if (!defaults.isEmpty()) {
            Set<String> replaced = new HashSet<>(draft.queryNames);
            pairs.forEach(pair -> replaced.add(Urls.nameOf(pair)));
            pairs.addAll(
                    0,
                    defaults.stream()
                            .filter(pair -> !replaced.contains(Urls.nameOf(pair)))
                            .toList());
        }
        return pairs.isEmpty() ? null : String.join("&", pairs);
    }

    private static CallOptions options(
            DefaultClient client, Draft draft, URI uri, CallOptions.Reading reading, Map<String, String> own) {
        ClientSettings settings = client.core.spec.settings();
        Defaults defaults = client.defaults;
        Origin home = defaults.home();
        boolean ownAuth = !own.isEmpty() && own.containsKey(HttpHeaders.AUTHORIZATION);
        boolean authRemoved = !draft.headers.isEmpty()
                && draft.headers.containsKey(requireNonNullElse(settings.auth().credentialHeader(), ""));
        long clientLimit = reading == CallOptions.Reading.STREAM
                ? 0
                : settings.maxResponseSize().toBytes();
        String template =
                draft.attributes.get(BridgedRequest.URI_TEMPLATE) instanceof String bridged ? bridged : draft.template;
        return new CallOptions(
                client.name(),
                template,
                reading,
                draft.timeoutNanos < 0
                        ? defaults.timeouts()
                        : defaults.timeouts().withCall(draft.timeoutNanos),
                home,
                home != null && home.contains(uri) ? uri : null,
                own,
                draft.retries < 0 ? settings.retry().maxRetries() : draft.retries,
                draft.skipAuth || ownAuth || authRemoved || !defaults.hasCredentials(),
                draft.skipCache,
                draft.maxResponseBytes < 0 ? clientLimit : draft.maxResponseBytes,
                draft.onUpload,
                draft.onDownload);
    }
}
