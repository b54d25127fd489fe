package dev.curfew.internal.bridge;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.curfew.Call;
import dev.curfew.CallTimeout;
import dev.curfew.CurfewClient;
import dev.curfew.Response;
import dev.curfew.internal.body.Encoder;
import dev.curfew.internal.http.HeaderRules;
import java.io.InputStream;
import java.lang.reflect.GenericArrayType;
import java.lang.reflect.TypeVariable;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Future;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.springframework.core.GenericTypeResolver;
import org.springframework.core.ParameterizedTypeReference;
import org.springframework.core.ResolvableType;
import org.springframework.http.HttpEntity;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;
import org.springframework.http.MediaType;
import org.springframework.http.ResponseEntity;
import org.springframework.util.Assert;
import org.springframework.util.LinkedMultiValueMap;
import org.springframework.util.MultiValueMap;
import org.springframework.web.service.invoker.HttpExchangeAdapter;
import org.springframework.web.service.invoker.HttpRequestValues;

/** Carries the calls of {@code @HttpExchange} interfaces. */
final class ServiceAdapter implements HttpExchangeAdapter {

    static final String TIMEOUT = CallTimeout.class.getName();
    static final Set<Class<?>> FUTURES = Set.of(CompletableFuture.class, CompletionStage.class, Future.class);
    static final HttpRequestValues.Processor QUERY_ASIDE =
            (method, parameters, arguments, values) -> setQueryAside(values);

    private static final String QUERY = Query.class.getName();
    private static final Set<HttpMethod> WITH_BODY = Set.of(HttpMethod.POST, HttpMethod.PUT, HttpMethod.PATCH);

    /** A variable with a pattern, as in an interface that a controller shares. The pattern is for the server. */
    private static final Pattern WITH_PATTERN = Pattern.compile("\\{([\\w.-]+):(?:[^{}]|\\{[^{}]*})*}");

    /** A run of slashes that is not a scheme's, or else the query, which is matched so that it is passed over. */
    private static final Pattern SLASHES = Pattern.compile("(?<!:)(/)/+|([?#].*)");

    private final CurfewClient client;
    private final List<Class<?>> services;
    private final UnaryOperator<Call> setUp;

    private record Query(MultiValueMap<String, String> params) {}

    /** A method's result: the body to bind, and how to make the result of the response. */
    private record Result(ResolvableType body, Function<Response<Object>, @Nullable Object> wrapper) {

        static Result of(ResolvableType type) {
            Class<?> outer = type.toClass();
            if (outer == HttpHeaders.class) {
                return new Result(ResolvableType.forClass(Void.class), Response::headers);
            } else if (outer == Response.class) {
                return new Result(type.getGeneric(0), response -> response);
            } else if (outer == ResponseEntity.class || outer == HttpEntity.class) {
                return new Result(type.getGeneric(0), ServiceAdapter::entity);
            } else if (outer == Optional.class) {
                return new Result(type.getGeneric(0), response -> Optional.ofNullable(response.body()));
            }
            return new Result(type, Response::body);
        }
    }

    ServiceAdapter(CurfewClient client, List<Class<?>> services) {
        this(client, services, UnaryOperator.identity());
    }

    private ServiceAdapter(CurfewClient client, List<Class<?>> services, UnaryOperator<Call> setUp) {
        this.client = client;
        this.services = services;
        this.setUp = setUp;
    }

    /** The same adapter, which hands each call to {@code setUp} first. */
    ServiceAdapter with(UnaryOperator<Call> setUp) {
        return new ServiceAdapter(client, services, setUp);
    }

    /** Spring would write the parameters' names into the template, where one with a brace or an index is not text. */
    private static void setQueryAside(HttpRequestValues.Builder values) {
        if (!MediaType.APPLICATION_FORM_URLENCODED.equals(values.getContentType())) {
            values.configureRequestParams(params -> {
                values.addAttribute(QUERY, new Query(new LinkedMultiValueMap<>(params)));
                params.clear();
            });
        }
    }

    @Override
    public boolean supportsRequestAttributes() {
        return true;
    }

    @Override
    public void exchange(HttpRequestValues values) {
        call(values).send();
    }

    @Override
    public HttpHeaders exchangeForHeaders(HttpRequestValues values) {
        return call(values).send().headers();
    }

    @Override
    public ResponseEntity<Void> exchangeForBodilessEntity(HttpRequestValues values) {
        return entity(call(values).send());
    }

    @Override
    @SuppressWarnings("unchecked") // the body is of that type
    public <T> ResponseEntity<T> exchangeForEntity(HttpRequestValues values, ParameterizedTypeReference<T> type) {
        return (ResponseEntity<T>) entity(send(values, bodyType(ResolvableType.forType(type))));
    }

    @Override
    @SuppressWarnings("unchecked") // Spring passes a future's type as it is
    public <T> @Nullable T exchangeForBody(HttpRequestValues values, ParameterizedTypeReference<T> type) {
        ResolvableType wanted = ResolvableType.forType(type);
        if (FUTURES.contains(wanted.toClass())) {
            Result result = Result.of(wanted.getGeneric(0));
            return (T) mapped(call(values).sendAsync(bodyType(result.body())), result.wrapper());
        }
        Result result = Result.of(wanted);
        return (T) result.wrapper().apply(send(values, bodyType(result.body())));
    }

    /** Spring fills in a parent interface's type variables, except in an array. */
    private ParameterizedTypeReference<Object> bodyType(ResolvableType body) {
        if (body.getType() instanceof GenericArrayType array
                && array.getGenericComponentType() instanceof TypeVariable<?> variable) {
            return ParameterizedTypeReference.forType(resolve(variable).arrayType());
        }
        return ParameterizedTypeReference.forType(body.resolve() == null ? Object.class : body.getType());
    }

    private Class<?> resolve(TypeVariable<?> variable) {
        List<Class<?>> meanings = services.stream()
                .filter(service -> !(variable.getGenericDeclaration() instanceof Class<?> parent)
                        || parent.isAssignableFrom(service))
                .<Class<?>>map(service -> ResolvableType.forType(GenericTypeResolver.resolveType(variable, service))
                        .toClass())
                .distinct()
                .toList();
        Assert.isTrue(
                meanings.size() == 1,
                () -> "Interfaces of one group differ in the " + variable + " of " + variable.getGenericDeclaration()
                        + ", and a call does not tell which is meant. Return a List in place of the array.");
        return meanings.getFirst();
    }

    /** Unlike {@code thenApply}, cancelling the result cancels the call. */
    @SuppressWarnings("FutureReturnValueIgnored") // the callbacks cannot fail
    private static CompletableFuture<@Nullable Object> mapped(
            CompletableFuture<Response<Object>> sent, Function<Response<Object>, @Nullable Object> mapper) {
        CompletableFuture<@Nullable Object> result = new CompletableFuture<>();
        sent.whenComplete((response, failure) -> {
            if (failure == null) {
                result.complete(mapper.apply(response));
            } else {
                result.completeExceptionally(failure);
            }
        });
        result.whenComplete((value, failure) -> sent.cancel(false));
        return result;
    }

    @SuppressWarnings("unchecked") // just checked
    private <T> Response<T> send(HttpRequestValues values, ParameterizedTypeReference<T> type) {
        return type.getType() == InputStream.class
                ? (Response<T>) call(values).stream()
                : call(values).send(type);
    }

    private static <T> ResponseEntity<T> entity(Response<T> response) {
        return ResponseEntity.status(response.status())
                .headers(response.headers())
                .body(response.body());
    }

    private Call call(HttpRequestValues values) {
        if (values.getApiVersion() != null) {
            throw new IllegalArgumentException(
                    "Curfew does not insert API versions; put the version in a header, the path or an interceptor");
        }
        Call call = setUp.apply(
                target(values, requireNonNull(values.getHttpMethod(), "The @HttpExchange method has no HTTP method")));
        HttpHeaders headers = HttpHeaders.copyOf(values.getHeaders());
        values.getCookies()
                .forEach((name, all) ->
                        all.forEach(value -> headers.add(HttpHeaders.COOKIE, name + "=" + checkedCookie(name, value))));
        Map<String, Object> attributes = new HashMap<>(values.getAttributes());
        if (attributes.remove(TIMEOUT) instanceof Duration timeout) {
            call.timeout(timeout);
        }
        if (attributes.remove(QUERY) instanceof Query query) {
            query.params().forEach((name, all) -> all.forEach(value -> call.query(name, value)));
        }
        SpringMessages.copy(headers, attributes, call);
        Object body = values.getBodyValue();
        if (body == null
                && WITH_BODY.contains(values.getHttpMethod())
                && MediaType.MULTIPART_FORM_DATA.equalsTypeAndSubtype(headers.getContentType())) {
            return call.multipart(Map.of()); // with every part left out, servers still insist on a boundary
        }
        ParameterizedTypeReference<?> type = values.getBodyValueType();
        // Spring hands over @RequestPart arguments as an untyped map, in which an object is one part and not many.
        if (type == null
                && body instanceof MultiValueMap<?, ?> parts
                && !MediaType.APPLICATION_FORM_URLENCODED.equalsTypeAndSubtype(headers.getContentType())) {
            return call.multipart(Encoder.asParts(parts));
        }
        return body == null
                ? call
                : type == null ? call.body(body) : call.body(body, ParameterizedTypeReference.forType(type.getType()));
    }

    private static String checkedCookie(String name, String value) {
        Assert.isTrue(
                HeaderRules.isToken(name) && value.indexOf(';') < 0,
                "A cookie's name or value has a character that would make it another cookie");
        return value;
    }

    private Call target(HttpRequestValues values, HttpMethod method) {
        String template = requireNonNullElse(values.getUriTemplate(), "");
        Map<String, String> variables = values.getUriVariables();
        if (values.getUri() != null) {
            return client.request(method, values.getUri());
        } else if (values.getUriBuilderFactory() != null) {
            return client.request(method, values.getUriBuilderFactory().expand(template, variables));
        }
        String plain = WITH_PATTERN.matcher(template).replaceAll("{$1}");
        // Spring joins an interface's "/books/" to a method's "/{id}" as they are; its clients tidy them up.
        return client.request(method, SLASHES.matcher(plain).replaceAll("$1$2"), variables);
    }
}
