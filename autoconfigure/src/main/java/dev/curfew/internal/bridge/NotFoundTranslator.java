package dev.curfew.internal.bridge;

import dev.curfew.StatusException;
import org.jspecify.annotations.Nullable;
import org.springframework.core.ParameterizedTypeReference;
import org.springframework.http.HttpStatus;
import org.springframework.http.ResponseEntity;
import org.springframework.web.client.HttpClientErrorException;
import org.springframework.web.client.support.NotFoundRestClientAdapterDecorator;
import org.springframework.web.service.invoker.HttpExchangeAdapter;
import org.springframework.web.service.invoker.HttpExchangeAdapterDecorator;
import org.springframework.web.service.invoker.HttpRequestValues;

/**
 * Lets Spring's {@link NotFoundRestClientAdapterDecorator} see a 404, since it catches only RestClient's exception. That
 * is thrown only from the methods it covers, and only beneath it, so callers never get it.
 */
public final class NotFoundTranslator extends HttpExchangeAdapterDecorator {

    private final String client;
    private volatile boolean caught;

    NotFoundTranslator(HttpExchangeAdapter adapter, String client) {
        super(adapter);
        this.client = client;
    }

    /** Looks through a group's decorators for Spring's, and tells the translator beneath it. Returns its argument. */
    public static HttpExchangeAdapter inspect(HttpExchangeAdapter outermost) {
        boolean caught = false;
        HttpExchangeAdapter next = outermost;
        while (next instanceof HttpExchangeAdapterDecorator decorator) {
            caught |= decorator instanceof NotFoundRestClientAdapterDecorator;
            if (decorator instanceof NotFoundTranslator translator) {
                translator.caught = caught;
            }
            next = decorator.getHttpExchangeAdapter();
        }
        return outermost;
    }

    @Override
    public <T> @Nullable T exchangeForBody(HttpRequestValues values, ParameterizedTypeReference<T> type) {
        try {
            return super.exchangeForBody(values, type);
        } catch (StatusException e) {
            throw translate(e);
        }
    }

    @Override
    public ResponseEntity<Void> exchangeForBodilessEntity(HttpRequestValues values) {
        try {
            return super.exchangeForBodilessEntity(values);
        } catch (StatusException e) {
            throw translate(e);
        }
    }

    @Override
    public <T> ResponseEntity<T> exchangeForEntity(HttpRequestValues values, ParameterizedTypeReference<T> type) {
        try {
            return super.exchangeForEntity(values, type);
        } catch (StatusException e) {
            throw translate(e);
        }
    }

    private RuntimeException translate(StatusException failure) {
        HttpStatus missing = HttpStatus.NOT_FOUND;
        // An interceptor's call through another client says nothing of this resource.
        if (!caught
                || failure.status() != missing.value()
                || !failure.call().client().equals(client)) {
            return failure;
        }
        RuntimeException springs = HttpClientErrorException.create(
                missing, missing.getReasonPhrase(), failure.headers(), failure.bodyAsBytes(), null);
        springs.initCause(failure);
        return springs;
    }
}
