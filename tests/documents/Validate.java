import java.io.FileInputStream;
import org.verapdf.gf.foundry.VeraGreenfieldFoundryProvider;
import org.verapdf.pdfa.Foundries;
import org.verapdf.pdfa.flavours.PDFAFlavour;
import org.verapdf.pdfa.results.TestAssertion;

/** Usage: java -cp VERAPDF_JAR Validate.java 3a,ua1 FILE... Prints each broken rule, then a verdict. */
public class Validate {
    public static void main(String[] args) throws Exception {
        VeraGreenfieldFoundryProvider.initialise();
        var foundry = Foundries.defaultInstance();
        for (String id : args[0].split(",")) {
            var flavour = PDFAFlavour.byFlavourId(id);
            for (int i = 1; i < args.length; i++) {
                try (var parser = foundry.createParser(new FileInputStream(args[i]), flavour)) {
                    var result = foundry.createValidator(flavour, false).validate(parser);
                    result.getTestAssertions().stream()
                        .filter(test -> test.getStatus() == TestAssertion.Status.FAILED)
                        .map(test -> "  " + test.getRuleId().getClause() + " " + test.getMessage())
                        .distinct()
                        .forEach(System.out::println);
                    System.out.println((result.isCompliant() ? "PASS " : "FAIL ") + id + " " + args[i]);
                }
            }
        }
    }
}
