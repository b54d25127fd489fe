package dev.curfew.test;

import org.springframework.test.context.TestContext;
import org.springframework.test.context.TestContextAnnotationUtils;
import org.springframework.test.context.TestExecutionListener;

/** Keeps one test's expectations from the next, which shares its context. */
final class StubReset implements TestExecutionListener {

    @Override
    public void afterTestMethod(TestContext test) {
        // Asking for a context that the test has dirtied would start another.
        if (TestContextAnnotationUtils.hasAnnotation(test.getTestClass(), StubClients.class)
                && test.hasApplicationContext()) {
            test.getApplicationContext().getBean(CurfewStubs.class).reset();
        }
    }
}
