SELECT deaths, frequency_per_year FROM fn_curve WHERE scope = $scope ORDER BY deaths;
