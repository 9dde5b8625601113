"""The sources of the methods."""

RUBLIK = (
    "Rublík, F. and Somorčík, J. Affine-equivariant spatial median and its use in the multivariate "
    "multi-sample location problem. Australian & New Zealand Journal of Statistics."
)
LOCANTORE = (
    "Locantore, N., Marron, J. S., Simpson, D. G., Tripoli, N., Zhang, J. T. and Cohen, K. L. "
    "(1999). Robust principal component analysis for functional data. Test 8, 1–73."
)
TYLER_ICS = (
    "Tyler, D. E., Critchley, F., Dümbgen, L. and Oja, H. (2009). Invariant co-ordinate selection. "
    "Journal of the Royal Statistical Society B 71, 549–592."
)
SOMORCIK = (
    "Somorčík, J. (2006). Tests using spatial median. Austrian Journal of Statistics 35, 331–338."
)
CHAKRABORTY = (
    "Chakraborty, B. and Chaudhuri, P. (1996). On a transformation and re-transformation technique "
    "for constructing an affine equivariant multivariate median. Proceedings of the American "
    "Mathematical Society 124."
)
HOSSJER = (
    "Hössjer, O. and Croux, C. (1995). Generalizing univariate signed rank statistics for testing "
    "and estimating a multivariate location parameter. Journal of Nonparametric Statistics 4, "
    "293–308."
)
SEN = (
    "Sen, P. K., Jurečková, J. and Picek, J. Affine equivariant rank-weighted L-estimation of "
    "multivariate location."
)
SEN_1964 = (
    "Sen, P. K. (1964). On some properties of rank-weighted means. Journal of the Indian Society "
    "of Agricultural Statistics 16, 51–61."
)
DUMBGEN = (
    "Dümbgen, L. (1998). On Tyler's M-functional of scatter in high dimension. Annals of the "
    "Institute of Statistical Mathematics 50, 471–491."
)
HETTMANSPERGER_RANDLES = (
    "Hettmansperger, T. P. and Randles, R. H. (2002). A practical affine equivariant multivariate "
    "median. Biometrika 89, 851–860."
)
HETTMANSPERGER_OJA = (
    "Hettmansperger, T. P., Möttönen, J. and Oja, H. (1998). Affine invariant multivariate rank "
    "tests for several samples. Statistica Sinica 8, 785–800."
)
VARDI = (
    "Vardi, Y. and Zhang, C.-H. (2000). The multivariate L1-median and associated data depth. "
    "Proceedings of the National Academy of Sciences 97, 1423–1426."
)
OJA = "Oja, H. (2010). Multivariate Nonparametric Methods with R. Springer."
UM_RANDLES = (
    "Um, Y. and Randles, R. H. (1998). Nonparametric tests for the multivariate multisample "
    "location problem. Statistica Sinica 8, 801–812."
)
ROUSSEEUW = (
    "Rousseeuw, P. J. and Leroy, A. M. (1987). Robust Regression and Outlier Detection. Wiley."
)
BRUNNER = (
    "Brunner, E., Dette, H. and Munk, A. (1997). Box-type approximations in nonparametric "
    "factorial designs. Journal of the American Statistical Association 92, 1494–1502."
)
WESTFALL = "Westfall, P. H. and Young, S. S. (1993). Resampling-Based Multiple Testing. Wiley."
FAST_MCD = (
    "Rousseeuw, P. J. and Van Driessen, K. (1999). A fast algorithm for the minimum covariance "
    "determinant estimator. Technometrics 41, 212–223."
)
CENTRAL_NORMALITY = (
    "Raymaekers, J. and Rousseeuw, P. J. (2021). Transforming variables to central normality. "
    "Machine Learning, doi:10.1007/s10994-021-05960-5."
)
GIJBELS = (
    "Gijbels, I. and Omelka, M. (2013). Testing for homogeneity of multivariate dispersions using "
    "dissimilarity measures. Biometrics 69, 137–145."
)
WRAPPING = (
    "Raymaekers, J. and Rousseeuw, P. J. (2021). Fast robust correlation for high-dimensional "
    "data. Technometrics 63, 184–198."
)
HUBER = (
    "Huber, P. J. (1964). Robust estimation of a location parameter. Annals of Mathematical "
    "Statistics 35, 73–101."
)
TUKEY = (
    "Tukey, J. W. (1975). Mathematics and the picturing of data. Proceedings of the International "
    "Congress of Mathematicians 2, 523–531."
)
OJA_1983 = (
    "Oja, H. (1983). Descriptive statistics for multivariate distributions. Statistics & "
    "Probability Letters 1, 327–332."
)
LIU = (
    "Liu, R. Y. (1990). On a notion of data depth based on random simplices. Annals of Statistics "
    "18, 405–414."
)
ZUO = (
    "Zuo, Y. (2003). Projection-based depth functions and associated medians. Annals of Statistics "
    "31, 1460–1490."
)
DONOHO = (
    "Donoho, D. L. and Gasko, M. (1992). Breakdown properties of location estimates based on "
    "halfspace depth and projected outlyingness. Annals of Statistics 20, 1803–1827."
)
JOHNSON = (
    "Johnson, R. A. and Wichern, D. W. (1988). Applied Multivariate Statistical Analysis. "
    "Prentice Hall."
)
MARONNA = (
    "Maronna, R. A. and Zamar, R. H. (2002). Robust estimates of location and dispersion for "
    "high-dimensional datasets. Technometrics 44, 307–317."
)
HEMERIK = (
    "Hemerik, J., Goeman, J. J. and Finos, L. (2020). Robust testing in generalized linear models "
    "by sign flipping score contributions. Journal of the Royal Statistical Society B 82, 841–864."
)
FRIEDMAN = (
    "Friedman, J. H. (1989). Regularized discriminant analysis. Journal of the American "
    "Statistical Association 84, 165–175."
)
CHEN_QIN = (
    "Chen, S. X. and Qin, Y.-L. (2010). A two-sample test for high-dimensional data with "
    "applications to gene-set testing. Annals of Statistics 38, 808–835."
)
