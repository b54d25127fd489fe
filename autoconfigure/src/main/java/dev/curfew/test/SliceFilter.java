package dev.curfew.test;

import dev.curfew.BodyTransformer;
import dev.curfew.Interceptor;
import dev.curfew.ParamsSerializer;
import dev.curfew.RetryPredicate;
import dev.curfew.auth.TokenSource;
import dev.curfew.auth.TokenStore;
import java.util.List;
import java.util.Set;
import org.springframework.boot.http.client.InetAddressFilter;
import org.springframework.boot.jackson.JacksonComponent;
import org.springframework.boot.test.context.filter.annotation.StandardAnnotationCustomizableTypeExcludeFilter;
import org.springframework.http.client.ClientHttpRequestInterceptor;

/** Chooses the components of a {@link CurfewTest}. */
final class SliceFilter extends StandardAnnotationCustomizableTypeExcludeFilter<CurfewTest> {

    SliceFilter(Class<?> testClass) {
        super(testClass);
    }

    @Override
    protected boolean isUseDefaultFilters() {
        return true;
    }

    @Override
    protected Set<Class<?>> getKnownIncludes() {
        return Set.of(
                Interceptor.class,
                BodyTransformer.class,
                TokenSource.class,
                TokenStore.class,
                InetAddressFilter.class,
                RetryPredicate.class,
                ParamsSerializer.class,
                ClientHttpRequestInterceptor.class,
                JacksonComponent.class);
    }

    @Override
    protected Set<Class<?>> getComponentIncludes() {
        return Set.copyOf(List.of(getAnnotation().getClassArray("value")));
    }
}
