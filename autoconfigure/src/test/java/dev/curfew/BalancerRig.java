package dev.curfew;

import dev.curfew.support.Rig;
import java.util.List;
import org.mockito.Mockito;
import org.springframework.boot.autoconfigure.ImportAutoConfiguration;
import org.springframework.cloud.client.ServiceInstance;
import org.springframework.cloud.client.discovery.DiscoveryClient;
import org.springframework.cloud.loadbalancer.config.BlockingLoadBalancerClientAutoConfiguration;
import org.springframework.cloud.loadbalancer.config.LoadBalancerAutoConfiguration;

/** For tests with Spring Cloud's real load balancer. */
abstract class BalancerRig extends Rig {

    @ImportAutoConfiguration({LoadBalancerAutoConfiguration.class, BlockingLoadBalancerClientAutoConfiguration.class})
    static class Balanced {}

    /** Registers the instances of {@code lb://orders}. */
    void discover(List<ServiceInstance> orders) {
        register(Balanced.class);
        DiscoveryClient discovery = Mockito.mock(DiscoveryClient.class);
        Mockito.when(discovery.getInstances("orders")).thenReturn(orders);
        bean("discovery", DiscoveryClient.class, discovery);
        properties("spring.cloud.loadbalancer.cache.enabled=false", "spring.cloud.discovery.reactive.enabled=false");
    }
}
