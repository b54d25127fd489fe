package dev.curfew;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import org.junit.jupiter.api.Test;

class ArchitectureTest {

    private static final JavaClasses MAIN = new ClassFileImporter()
            .withImportOption(ImportOption.Predefined.DO_NOT_INCLUDE_TESTS)
            .importPackages("dev.curfew");

    @Test
    void onlyTheEngineImportsHttpClient() {
        noClasses()
                .that()
                .resideOutsideOfPackage("dev.curfew.internal.engine")
                .should()
                .dependOnClassesThat()
                .resideInAPackage("org.apache.hc..")
                .check(MAIN);
    }

    @Test
    void onlyAutoConfigurationAndTestSupportKnowOfAContext() {
        noClasses()
                .that()
                .resideOutsideOfPackages("dev.curfew.autoconfigure", "dev.curfew.test")
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage(
                        "org.springframework.context..",
                        "org.springframework.beans.factory..",
                        "dev.curfew.autoconfigure",
                        "dev.curfew.test")
                .check(MAIN);
    }

    @Test
    void theApiUsesNoInternalsButHttpSyntax() {
        noClasses()
                .that()
                .resideInAnyPackage("dev.curfew", "dev.curfew.auth")
                .should()
                .dependOnClassesThat(JavaClass.Predicates.resideInAPackage("dev.curfew.internal..")
                        .and(JavaClass.Predicates.resideOutsideOfPackage("dev.curfew.internal.http")))
                .check(MAIN);
    }

    @Test
    void everyClassIsInADesignedPackageAndOneAutoConfigurationIsPublic() {
        classes()
                .should()
                .resideInAnyPackage(
                        "dev.curfew",
                        "dev.curfew.auth",
                        "dev.curfew.test",
                        "dev.curfew.autoconfigure",
                        "dev.curfew.internal.*")
                .check(MAIN);
        classes()
                .that()
                .resideInAPackage("dev.curfew.autoconfigure")
                .and()
                .arePublic()
                .should()
                .haveSimpleName("CurfewAutoConfiguration")
                .check(MAIN);
    }

    @Test
    void internalPackagesHaveNoCycles() {
        slices().matching("dev.curfew.internal.(*)").should().beFreeOfCycles().check(MAIN);
    }
}
