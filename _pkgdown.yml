template:
  bootstrap: 5

reference:
- title: Start here
  desc: What the package does, the words that it uses, and which model to choose.
  contents: [smvbs-package, smvbs_terms, smvbs_models, smvbs_choice]
- title: Fitting
  contents: [fit_smvbs, generators, smvbs_boundary, smvbs_no_failures, smvbs_control]
- title: Kinds of data
  contents: [lifetimes, failure_modes, nevada_chart, smvbs_long, smvbs_correlation, smvbs_cure, sn_curve, smvbs_data, volle]
- title: Reading a fit
  contents:
  - smvbs_fit
  - summary.smvbs_fit
  - residuals.smvbs_fit
  - smvbs-influence
  - plot.smvbs_fit
  - pictures_smvbs
- title: Predicting
  contents: [predict.smvbs_fit, contrast_smvbs, smvbs_intervals, smvbs_stress, impute_smvbs, forecast_smvbs]
- title: Planning a test
  contents: [plan_smvbs, demonstration_smvbs]
- title: Uncertainty of the parameters
  contents: [confint.smvbs_fit, vcov.smvbs_fit, profile.smvbs_fit, bootstrap_smvbs]
- title: Tests and model choice
  contents: [lr_test, vuong_test, gof_smvbs, compare_smvbs]
- title: Distributions
  contents: [gbs, dsmvbs, dsmvbs_cond, dmvbs, smvbs_moments, contour_smvbs]
- title: Likelihood
  contents: [smvbs_loglik, smvbs_information]
- title: Other packages
  contents: [tidiers, smvbs-interop]

articles:
- title: Guides
  navbar: ~
  contents: [smvbs, application, lifetimes, engineering, multivariate, fatigue, methods]
