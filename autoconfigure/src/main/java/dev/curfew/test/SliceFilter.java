package dev.curfew.test;

import dev.curfew.BodyTransformer;
import dev.curfew.Interceptor;
import dev.curfew.ParamsSerializer;
import dev.curfew.RawResponse;
import dev.curfew.RetryPredicate;
import dev.curfew.auth.TokenSource;
import dev.curfew.auth.TokenStore;
import java.io.IOException;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.springframework.boot.http.client.InetAddressFilter;
import org.springframework.boot.http.converter.autoconfigure.ClientHttpMessageConvertersCustomizer;
import org.springframework.boot.test.context.filter.annotation.StandardAnnotationCustomizableTypeExcludeFilter;
import org.springframework.core.ResolvableType;
import org.springframework.core.type.classreading.MetadataReader;
import org.springframework.core.type.classreading.MetadataReaderFactory;
import org.springframework.http.client.ClientHttpRequestInterceptor;
import org.springframework.http.converter.HttpMessageConverter;
import org.springframework.util.ClassUtils;

/** Chooses the components of a {@link CurfewTest}. */
final class SliceFilter extends StandardAnnotationCustomizableTypeExcludeFilter<CurfewTest> {

    private static final List<Class<?>> EXTENSIONS = List.of(
            Interceptor.class,
            BodyTransformer.class,
            TokenSource.class,
            TokenStore.class,
            InetAddressFilter.class,
            RetryPredicate.class,
            ParamsSerializer.class,
            ClientHttpRequestInterceptor.class,
            HttpMessageConverter.class,
            ClientHttpMessageConvertersCustomizer.class);

    /** By name, because each library is optional. */
    private static final List<String> MAPPING = List.of(
            "tools.jackson.databind.JacksonModule",
            "org.springframework.boot.jackson.JacksonComponent",
            "org.springframework.boot.jackson.autoconfigure.JsonFactoryBuilderCustomizer",
            "org.springframework.boot.jackson.autoconfigure.JsonMapperBuilderCustomizer",
            "org.springframework.boot.jackson.autoconfigure.XmlFactoryBuilderCustomizer",
            "org.springframework.boot.jackson.autoconfigure.XmlMapperBuilderCustomizer",
            "org.springframework.boot.jackson.autoconfigure.CborFactoryBuilderCustomizer",
            "org.springframework.boot.jackson.autoconfigure.CborMapperBuilderCustomizer",
            "com.fasterxml.jackson.databind.Module",
            "org.springframework.boot.jackson2.JsonComponent",
            "org.springframework.boot.jackson2.autoconfigure.Jackson2ObjectMapperBuilderCustomizer",
            "org.springframework.boot.gson.autoconfigure.GsonBuilderCustomizer",
            "org.springframework.boot.kotlinx.serialization.json.autoconfigure.KotlinxSerializationJsonBuilderCustomizer");

    private static final Set<Class<?>> INCLUDES = Stream.concat(
                    EXTENSIONS.stream(),
                    MAPPING.stream()
                            .filter(name -> ClassUtils.isPresent(name, null))
                            .map(name -> ClassUtils.resolveClassName(name, null)))
            .collect(Collectors.toUnmodifiableSet());

    SliceFilter(Class<?> testClass) {
        super(testClass);
    }

    @Override
    protected boolean isUseDefaultFilters() {
        return true;
    }

    @Override
    protected Set<Class<?>> getKnownIncludes() {
        return INCLUDES;
    }

    @Override
    protected boolean include(MetadataReader component, MetadataReaderFactory readers) throws IOException {
        return super.include(component, readers) || isRefreshPredicate(component, readers);
    }

    /** An application's other predicates are its business logic, and may need beans that the slice lacks. */
    private boolean isRefreshPredicate(MetadataReader component, MetadataReaderFactory readers) throws IOException {
        if (!isTypeOrAnnotated(component, readers, Predicate.class)) {
            return false;
        }
        Class<?> type = ClassUtils.resolveClassName(component.getClassMetadata().getClassName(), null);
        return ResolvableType.forClass(type).as(Predicate.class).resolveGeneric() == RawResponse.class;
    }

    @Override
    protected Set<Class<?>> getComponentIncludes() {
        return Set.copyOf(List.of(getAnnotation().getClassArray("value")));
    }
}
