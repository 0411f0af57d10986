import ij.ImagePlus;
import ij.io.Opener;
import ij.process.ImageProcessor;
import java.io.File;
import java.io.PrintWriter;

/** Opens each file with ImageJ, and writes the pixel width and the values that ImageJ would measure to FILE.txt. */
public class OpenInImageJ {
    public static void main(String[] paths) throws Exception {
        for (String path : paths) {
            ImagePlus image;
            try {
                image = new Opener().openTiff(new File(path).getParent() + File.separator, new File(path).getName());
            } catch (RuntimeException refusal) {
                continue;
            }
            if (image == null) continue;
            if (new File(path).getName().startsWith("stack")) {
                describeStack(image, path);
                continue;
            }
            try (PrintWriter out = new PrintWriter(path + ".txt")) {
                out.println(image.getCalibration().pixelWidth);
                for (int y = 0; y < image.getHeight(); y++)
                    for (int x = 0; x < image.getWidth(); x++) print(image, x, y, out);
            }
        }
        System.exit(0);
    }

    /** Channels, slices and frames; the voxel's width and depth, and the interval; then each plane's last sample. */
    static void describeStack(ImagePlus image, String path) throws Exception {
        try (PrintWriter out = new PrintWriter(path + ".stack")) {
            ij.measure.Calibration scale = image.getCalibration();
            out.println(image.getNChannels() + " " + image.getNSlices() + " " + image.getNFrames());
            out.println(scale.pixelWidth + " " + scale.pixelDepth + " " + scale.frameInterval);
            for (int plane = 1; plane <= image.getStackSize(); plane++) {
                ImageProcessor pixels = image.getStack().getProcessor(plane);
                int x = image.getWidth() - 1, y = image.getHeight() - 1;
                out.print((image.getBitDepth() == 24 ? pixels.get(x, y) & 255 : pixels.getf(x, y)) + " ");
            }
        }
    }

    static void print(ImagePlus image, int x, int y, PrintWriter out) {
        if (image.getBitDepth() == 24) {
            int[] colour = image.getProcessor().getPixel(x, y, null);
            for (int channel = 0; channel < 3; channel++) out.println(colour[channel]);
            return;
        }
        for (int slice = 1; slice <= image.getStackSize(); slice++) {
            ImageProcessor plane = image.getStackSize() > 1 ? image.getStack().getProcessor(slice) : image.getProcessor();
            out.println(image.getCalibration().getCValue((double) plane.getf(x, y)));
        }
    }
}
