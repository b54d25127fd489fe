package dev.curfew;

import static org.assertj.core.api.Assertions.assertThat;

import dev.curfew.auth.Token;
import dev.curfew.auth.TokenSource;
import dev.curfew.auth.Tokens;
import dev.curfew.support.Rig;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.aopalliance.intercept.MethodInterceptor;
import org.junit.jupiter.api.Test;
import org.springframework.aop.Advisor;
import org.springframework.aop.framework.autoproxy.DefaultAdvisorAutoProxyCreator;
import org.springframework.aop.support.ComposablePointcut;
import org.springframework.aop.support.DefaultPointcutAdvisor;
import org.springframework.aop.support.RootClassFilter;
import org.springframework.context.annotation.Bean;

/** An application's aspect matches Curfew's beans, as one for every {@code *Client} does. */
class AdvisedBeansTest extends Rig {

    static class ClassProxies {

        /** Boot's default, which fails on a final class. */
        @Bean
        static DefaultAdvisorAutoProxyCreator proxies() {
            DefaultAdvisorAutoProxyCreator proxies = new DefaultAdvisorAutoProxyCreator();
            proxies.setProxyTargetClass(true);
            return proxies;
        }
    }

    @Test
    void theAdviceRunsAndSoDoesTheBean() {
        List<String> advised = new CopyOnWriteArrayList<>();
        MethodInterceptor advice = invocation -> {
            advised.add(invocation.getMethod().getName());
            return invocation.proceed();
        };
        ComposablePointcut ours = new ComposablePointcut(new RootClassFilter(CurfewClient.class))
                .union(new RootClassFilter(CurfewClients.class))
                .union(new RootClassFilter(Tokens.class));
        register(ClassProxies.class);
        bean("advisor", Advisor.class, new DefaultPointcutAdvisor(ours, advice));
        bean("source", TokenSource.class, previous -> Token.of("t"));
        client(okServer(), "auth.token-source=source");
        advised.clear();

        assertThat(context.getBean(CurfewClient.class).post("/").fetch(Book.class))
                .isEqualTo(DUNE);
        assertThat(context.getBean(CurfewClients.class).names()).containsExactly("api");
        assertThat(context.getBean(Tokens.class).current("api")).isPresent();
        assertThat(advised).containsExactly("post", "names", "current");
    }
}
