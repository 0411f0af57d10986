"""The publications that the operations' algorithms come from."""

_PAMI = "IEEE Transactions on Pattern Analysis and Machine Intelligence"
_SMC = "IEEE Transactions on Systems, Man, and Cybernetics"
_TIP = "IEEE Transactions on Image Processing"

BROOKS = (
    "Brooks, Mildenhall, Xue, Chen, Sharlet and Barron (2019). Unprocessing images for learned raw denoising. "
    "IEEE Conference on Computer Vision and Pattern Recognition."
)
BUADES = "Buades, Coll and Morel (2011). Non-local means denoising. Image Processing On Line 1, 208–212."
BURT = (
    "Burt and Adelson (1983). The Laplacian pyramid as a compact image code. IEEE Transactions on Communications "
    "31(4), 532–540."
)
CANNY = f"Canny (1986). A computational approach to edge detection. {_PAMI} 8(6), 679–698."
CHO = "Cho and Lee (2009). Fast motion deblurring. ACM Transactions on Graphics 28(5), 145."
DABOV = (
    "Dabov, Foi, Katkovnik and Egiazarian (2007). Image denoising by sparse 3-D transform-domain collaborative "
    f"filtering. {_TIP} 16(8), 2080–2095."
)
DONOHO = "Donoho and Johnstone (1994). Ideal spatial adaptation by wavelet shrinkage. Biometrika 81(3), 425–455."
FAN = (
    "Fan and de Queiroz (2003). Identification of bitmap compression history: JPEG detection and quantizer "
    f"estimation. {_TIP} 12(2), 230–235."
)
FLOYD = (
    "Floyd and Steinberg (1976). An adaptive algorithm for spatial greyscale. Proceedings of the Society for "
    "Information Display 17(2), 75–77."
)
FOI = (
    "Foi, Katkovnik and Egiazarian (2007). Pointwise shape-adaptive DCT for high-quality denoising and deblocking of "
    f"grayscale and color images. {_TIP} 16(5), 1395–1411."
)
GNANADESIKAN = (
    "Gnanadesikan and Kettenring (1972). Robust estimates, residuals, and outlier detection with multiresponse data. "
    "Biometrics 28(1), 81–124."
)
GUO = (
    "Guo and Hall (1989). Parallel thinning with two-subiteration algorithms. Communications of the ACM 32(3), 359–373."
)
HARRIS = "Harris and Stephens (1988). A combined corner and edge detector. Fourth Alvey Vision Conference, 147–151."
HARTLEY = f"Hartley (1997). In defense of the eight-point algorithm. {_PAMI} 19(6), 580–593."
HE = "He, Sun and Tang (2010). Guided image filtering. European Conference on Computer Vision."
HWANG = f"Hwang and Haddad (1995). Adaptive median filters: new algorithms and results. {_TIP} 4(4), 499–502."
KAK = "Kak and Slaney (1988). Principles of Computerized Tomographic Imaging, chapter 3. IEEE Press."
KEYS = (
    "Keys (1981). Cubic convolution interpolation for digital image processing. IEEE Transactions on Acoustics, "
    "Speech, and Signal Processing 29(6), 1153–1160."
)
KIRSCH = (
    "Kirsch (1971). Computer determination of the constituent structure of biological images. Computers and "
    "Biomedical Research 4(3), 315–328."
)
LEE = f"Lee (1980). Digital image enhancement and noise filtering by use of local statistics. {_PAMI} 2(2), 165–168."
LEWIS = "Lewis (1995). Fast normalized cross-correlation. Industrial Light & Magic."
LLOYD = "Lloyd (1982). Least squares quantization in PCM. IEEE Transactions on Information Theory 28(2), 129–137."
LUCY = (
    "Lucy (1974). An iterative technique for the rectification of observed distributions. The Astronomical Journal "
    "79(6), 745–754."
)
MALLAT = (
    "Mallat (1989). A theory for multiresolution signal decomposition: the wavelet representation. "
    f"{_PAMI} 11(7), 674–693."
)
MALVAR = (
    "Malvar, He and Cutler (2004). High-quality linear interpolation for demosaicing of Bayer-patterned color images. "
    "IEEE International Conference on Acoustics, Speech, and Signal Processing."
)
MARR = "Marr and Hildreth (1980). Theory of edge detection. Proceedings of the Royal Society of London B 207, 187–217."
MEYER = "Meyer (1994). Topographic distance and watershed lines. Signal Processing 38(1), 113–125."
OPPENHEIM = (
    "Oppenheim, Schafer and Stockham (1968). Nonlinear filtering of multiplied and convolved signals. Proceedings of "
    "the IEEE 56(8), 1264–1291."
)
OTSU = f"Otsu (1979). A threshold selection method from gray-level histograms. {_SMC} 9(1), 62–66."
PAETH = "Paeth (1986). A fast algorithm for general raster rotation. Proceedings of Graphics Interface '86, 77–81."
PIZER = (
    "Pizer and others (1987). Adaptive histogram equalization and its variations. Computer Vision, Graphics, and "
    "Image Processing 39, 355–368."
)
PREWITT = "Prewitt (1970). Object enhancement and extraction. Picture Processing and Psychopictorics, 75–149."
RICHARDSON = (
    "Richardson (1972). Bayesian-based iterative method of image restoration. Journal of the Optical Society of "
    "America 62(1), 55–59."
)
RIDLER = f"Ridler and Calvard (1978). Picture thresholding using an iterative selection method. {_SMC} 8(8), 630–632."
ROBERTS = "Roberts (1963). Machine perception of three-dimensional solids. PhD thesis, MIT."
SAUVOLA = "Sauvola and Pietikäinen (2000). Adaptive document image binarization. Pattern Recognition 33(2), 225–236."
SOBEL = (
    "Sobel and Feldman (1968). A 3x3 isotropic gradient operator for image processing. A talk at the Stanford "
    "Artificial Intelligence Project."
)
TOMASI = (
    "Tomasi and Manduchi (1998). Bilateral filtering for gray and color images. IEEE International Conference on "
    "Computer Vision, 839–846."
)
VINCENT = (
    "Vincent (1993). Morphological grayscale reconstruction in image analysis: applications and efficient "
    f"algorithms. {_TIP} 2(2), 176–201."
)
WALLACE = "Wallace (1991). The JPEG still picture compression standard. Communications of the ACM 34(4), 30–44."
XU = (
    "Xu, Zheng and Jia (2013). Unnatural L0 sparse representation for natural image deblurring. IEEE Conference on "
    "Computer Vision and Pattern Recognition."
)
YU = (
    "Yu and Sapiro (2011). DCT image denoising: a simple and effective image denoising algorithm. Image Processing "
    "On Line 1, 292–296."
)
ZUIDERVELD = "Zuiderveld (1994). Contrast limited adaptive histogram equalization. Graphics Gems IV, 474–485."
